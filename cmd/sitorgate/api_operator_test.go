package main

import (
	"fmt"
	"strings"
	"testing"

	"github.com/sitorgate/sitorgate/internal/testkit"
	"github.com/sitorgate/sitorgate/internal/testkit/product"
)

// alarmScript returns the config of a script that raises some alarms from UFGE when it starts.
func alarmScript(t *testing.T, folder string, count int) string {
	testkit.Write(t, folder, "alarms.lua", fmt.Sprintf(`sitor.on("start", function()
	  for i = 1, %d do sitor.submit{ from = "UFGE", subject = "Trouble " .. i, text = "HELP", alarm = true } end
	end)`, count))
	return "[[script]]\npath = 'alarms.lua'\n"
}

func TestClearingAllAlarmsLeavesThoseRaisedSince(t *testing.T) {
	t.Parallel()
	folder, console := t.TempDir(), api{t, testkit.FreeAddress(t)}
	config := "[web]\nlisten = '" + console.address + "'\n"
	run := runStation(t, folder, config+alarmScript(t, folder, 103))
	console.await("/api/status", `"alarm_count":103,"last_alarm":103`)
	console.refuses("POST /api/alarms/clear", "", 400, "last_alarm")
	console.refuses("POST /api/alarms/clear", `{"through": 104}`, 400, "last_alarm")

	// The new alarm is of the oldest message, so no message ID could tell it from those that were seen.
	product.Run(t, folder, "", "replay", "1")
	console.await("/api/status", `"last_alarm":104`)
	console.post("/api/alarms/clear", `{"through": 103}`, 204)
	testkit.Contains(t, console.get("/api/status"), `"alarms":[{"message":1,`, `"alarm_count":1,`)
	console.post("/api/alarms/clear", `{"through": 104}`, 204)

	kill(t, run)
	runStation(t, folder, config)
	testkit.Contains(t, console.get("/api/status"), `"alarms":[],"alarm_count":0,"last_alarm":104`)
}

func TestTheOperatorWritesToAShipAndRepliesToIt(t *testing.T) {
	t.Parallel()
	console := api{t, testkit.FreeAddress(t)}
	c := startCoast(t, t.TempDir(), "[[ship]]\nid = '211000001'\ncallsign = 'DABC'\nclosed = true", "[web]\nlisten = '"+console.address+"'\n")
	testkit.Contains(t, console.get("/api/ships"), `{"callsign":"UFGE","id":"364775427","closed":false}`)
	testkit.Contains(t, product.OnAir(t, c.air, "call "+shipCall, "+?MED+?A MAN HAS FALLEN NNNN+?BRK+").Succeeds(), "REF 1 ")
	console.await("/api/messages/1", `"ship":"UFGE"`)

	for body, words := range map[string]string{
		`{"text": " \u200b\n"}`:                          "no text",
		`{"text": "到港 OK"}`:                              `cannot carry '到' '港'`,
		`{"text": "OK", "subject": "到"}`:                 "cannot carry",
		`{"text": "OK", "priority": "soon"}`:             "not a priority",
		`{"text": "` + strings.Repeat("A", 10001) + `"}`: "the limit is 10000",
	} {
		console.refuses("POST /api/ships/UFGE/write", body, 400, words)
	}
	console.refuses("POST /api/ships/NONE/write", `{"text": "OK"}`, 404, `no ship "NONE"`)
	console.refuses("POST /api/ships/DABC/write", `{"text": "OK"}`, 409, "closed")
	console.refuses("POST /api/messages/99/reply", `{"text": "OK"}`, 404, "not found")

	console.post("/api/ships/364775427/write", `{"subject": "URGENT", "text": "Berth 4 @ noon NNNN then +? wait"}`, 201, `"ship":"UFGE"`, `'@' sent as`)
	console.post("/api/messages/1/reply", `{"text": "Keep him flat"}`, 201)
	console.await("/api/mailboxes", `"name":"UFGE","count":2`)
	testkit.Contains(t, console.get("/api/status"), `"alarm_count":1,`)
	_, own, _ := strings.Cut(console.get("/api/messages?q=berth"), `"id":`)
	own, _, _ = strings.Cut(own, ",")
	console.refuses("POST /api/messages/"+own+"/reply", `{"text": "OK"}`, 409, "not from a ship")

	testkit.Contains(t, product.OnAir(t, c.air, "call "+shipCall, "+?MSG+?BRK+").Succeeds(), "1 PRIORITY 0 SYSTEM 1 OTHER",
		"FROM OPERATOR\nSUBJECT RE REF 1 ", "KEEP HIM FLAT", "ZCZC "+own, "NOON NNN N THEN + ? WAIT")
	console.await("/api/messages/"+own, `"state":"delivered"`)
}
