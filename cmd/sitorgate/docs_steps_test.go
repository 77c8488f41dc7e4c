package main

import (
	"encoding/json"
	"fmt"
	"io"
	"net"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"github.com/sitorgate/sitorgate/internal/testkit"
	"github.com/sitorgate/sitorgate/internal/testkit/product"
)

// A reader types the manual's commands in a folder. Its servers have free ports in place of the manual's.
type reader struct {
	t      *testing.T
	folder string
	free   *strings.Replacer
}

func newReader(t *testing.T) reader {
	air, smtp, web := testkit.FreeAddress(t), testkit.FreeAddress(t), testkit.FreeAddress(t)
	fastAir := "sitorgate air --speed 20 --seed 1 --listen " + air
	return reader{t, t.TempDir(), strings.NewReplacer(
		"127.0.0.1:6250", air, "127.0.0.1:2526", smtp, "127.0.0.1:8625", web,
		"sitorgate air --speed 10", fastAir, "sitorgate air", fastAir,
	)}
}

func (r reader) save(name, content string) {
	testkit.Write(r.t, r.folder, name, r.free.Replace(content))
}

func (r reader) shell(line, input string) *exec.Cmd {
	command := exec.CommandContext(r.t.Context(), "sh", "-ec", r.free.Replace(line))
	command.Dir, command.Stdin = r.folder, strings.NewReader(input)
	command.Env = append(os.Environ(), "PATH="+filepath.Dir(product.Binary)+":"+os.Getenv("PATH"))
	return command
}

// run returns all that a line prints.
func (r reader) run(line, input string) string {
	r.t.Helper()
	said, err := r.shell(line, input).CombinedOutput()
	if err != nil {
		r.t.Fatalf("%s: %v\n%s", line, err, said)
	}
	return string(said)
}

// start runs each line as if in a terminal of its own, and returns what they all print.
func (r reader) start(lines ...string) *testkit.Buffer {
	said := new(testkit.Buffer)
	for _, line := range lines {
		background := r.shell("exec "+line, "")
		background.Stdout, background.Stderr = said, said
		testkit.Must(r.t, background.Start())
		r.t.Cleanup(func() { _ = background.Wait() })
	}
	return said
}

// practise runs a block that starts the air and a station and then calls it, and returns what the caller prints.
func (r reader) practise(block, input string) string {
	lines := linesOf(block)
	last := len(lines) - 1
	r.start(lines[:last]...)
	return r.run(lines[last], input)
}

var timeOfDay = regexp.MustCompile(`\d{4}-\d\d-\d\d \d\d:\d\d:\d\d`)

// follow types each command of a console block, and checks that it prints what the block shows.
func (r reader) follow(block string) {
	r.t.Helper()
	for _, step := range strings.Split("\n"+block, "\n$ ")[1:] {
		line, shown, _ := strings.Cut(step, "\n")
		said := r.run(strings.Replace(line, "curl ", "curl -sS ", 1), "") // on a terminal it shows no progress either
		if json.Valid([]byte(shown)) {
			r.compareJSON(line, said, shown)
			continue
		}
		testkit.Equal(r.t, timeOfDay.ReplaceAllString(strings.TrimSpace(said), ""), timeOfDay.ReplaceAllString(strings.TrimSpace(shown), ""))
	}
}

// varying matches the fields whose values differ from one run to the next.
var varying = regexp.MustCompile(`\.(time|received|created|expires|day|key|next_slot.*|snr|best_snr|centre|noise.*|summary|detail|decoding.*)$`)

// compareJSON checks that each value shown is in the real answer. That may have more fields.
func (r reader) compareJSON(line, said, shown string) {
	r.t.Helper()
	answer := jsonLeaves(r.t, said)
	for path, want := range jsonLeaves(r.t, shown) {
		if got, found := answer[path]; !found || got != want && !varying.MatchString(path) {
			r.t.Errorf("%s: the manual shows %s as %s, but the answer is %s", line, path, want, said)
		}
	}
}

// jsonLeaves returns each text, number and truth value of a document, by its path.
func jsonLeaves(t *testing.T, document string) map[string]string {
	leaves := map[string]string{}
	var visit func(path string, value json.RawMessage)
	visit = func(path string, value json.RawMessage) {
		var object map[string]json.RawMessage
		var list []json.RawMessage
		if json.Unmarshal(value, &object) != nil && json.Unmarshal(value, &list) != nil {
			leaves[path] = string(value)
		}
		for name, field := range object {
			visit(path+"."+name, field)
		}
		for i, item := range list {
			visit(fmt.Sprint(path, ".", i), item)
		}
	}
	if !json.Valid([]byte(document)) {
		t.Fatalf("this is not JSON: %s", document)
	}
	visit("", json.RawMessage(document))
	return leaves
}

func linesOf(block string) []string { return strings.Split(strings.TrimSpace(block), "\n") }

func TestTheReadmeStepByStep(t *testing.T) {
	t.Parallel()
	r := newReader(t)
	r.follow(blocksOf(t, "console", "README.md")[0])
	r.save("hello.lua", blocksOf(t, "lua", "README.md")[0])
	testkit.Contains(t, r.run("sitorgate script try hello.lua", "+?ADA\n+?"), "HELLO ADA. GOODBYE")
}

func TestTheNavtexGuideMailsItsTrialWarning(t *testing.T) {
	t.Parallel()
	const page = "docs/listening.md"
	r := newReader(t)
	encode, _, _ := strings.Cut(blocksOf(t, "console", page)[0], "\n$ ")
	r.follow(encode)
	withoutRelay, _, _ := strings.Cut(blocksOf(t, "toml", page)[0], "[email]")
	r.save("station.toml", strings.NewReplacer("rtl_tcp:127.0.0.1:1234", "file:navtex.wav", "[web]", "").Replace(withoutRelay))
	testkit.Contains(t, r.run("sitorgate check && sitorgate run && sitorgate messages", ""), "mail:skipper@example.org delivered")
}

func TestTheExamplesOfCommands(t *testing.T) {
	t.Parallel()
	r := newReader(t)
	for _, block := range blocksOf(t, "console", "docs/commands.md") {
		r.follow(block)
	}
}

func TestTheARQPractice(t *testing.T) {
	testkit.Contains(t, newReader(t).practise(blocksOf(t, "sh", "docs/arq.md")[0], "HELLO"), "5 characters delivered")
}

func TestTheLuaTutorialStepByStep(t *testing.T) {
	t.Parallel()
	const page = "docs/lua-tutorial.md"
	r, steps, texts := newReader(t), blocksOf(t, "sh", page), blocksOf(t, "text", page)
	r.save("hello.lua", blocksOf(t, "lua", page)[0])
	screen := linesOf(texts[0])
	testkit.Contains(t, r.run(steps[0], "+?ADA\n+?"), "THANKS ADA", screen[len(screen)-1])
	r.save("hello.txt", texts[1])
	r.follow(blocksOf(t, "console", page)[0])
	r.save("station.toml", blocksOf(t, "toml", page)[0])
	testkit.Contains(t, r.practise(steps[1], "+?ADA\n+?"), "THANKS ADA")
}

func TestThePluginTutorialStepByStep(t *testing.T) {
	const page = "docs/plugin-tutorial.md"
	r, steps, code := newReader(t), blocksOf(t, "sh", page), blocksOf(t, "go", page)
	r.run(steps[0], "")
	testkit.Equal(t, testkit.Read(t, r.folder, "greeter", ".gitignore"), "/greeter\n")
	r.save("station.toml", blocksOf(t, "toml", page)[0])
	testkit.Contains(t, r.practise(steps[1], "+?ADA\n+?"), "THANKS ADA")

	source := testkit.Read(t, r.folder, "greeter", "main.go")
	testkit.Contains(t, source, code[0])
	r.save("greeter/gales.go", code[1])
	r.save("greeter/main.go", strings.Replace(source, code[0], code[2], 1))
	r.run(steps[2], "")
	testkit.Eventually(t, "both mails", func() bool { return len(product.Maildir(t, r.folder)) == 2 })
	testkit.Contains(t, r.run("sitorgate log", ""), `subject="Gale warning"`, "hooks=link,message")
	testkit.Contains(t, r.run("sitorgate messages 1", ""), "ZCZC EB01")

	r.save("greeter/gales.go", code[1])
	r.save("station.toml", strings.Replace(blocksOf(t, "toml", page)[0], "{ to =", "{ too =", 1))
	testkit.Contains(t, r.run("sitorgate check", ""), "older than its source", "may be misspelt")
	testkit.Contains(t, r.run("! greeter/greeter", ""), "[[plugin]]")
}

// startExampleCoast follows the coast station's guide until a mail waits for the ship.
func startExampleCoast(t *testing.T, moreConfig string) reader {
	const page = "docs/coast-station.md"
	testkit.Need(t, "curl")
	r := newReader(t)
	testkit.Must(t, os.CopyFS(r.folder, os.DirFS(filepath.Join(testkit.Root(), "examples", "coast-station"))))
	r.save("station.toml", testkit.Read(t, r.folder, "station.toml")+moreConfig)
	said := r.start(linesOf(blocksOf(t, "sh", page)[1])...)
	said.Await(t, "mail is not sent but saved in")
	said.Await(t, "taking mail")
	said.Await(t, "msg=listening")
	send, list, _ := strings.Cut(blocksOf(t, "console", page)[0], "\n")
	r.follow(send)
	testkit.Eventually(t, "the mail", func() bool { return strings.Contains(r.run("sitorgate mailbox list", ""), "queued") })
	r.follow(list)
	return r
}

func TestTheCoastStationGuideStepByStep(t *testing.T) {
	t.Parallel()
	const page = "docs/coast-station.md"
	r := startExampleCoast(t, "")
	r.follow(blocksOf(t, "console", page)[1])
	testkit.Contains(t, testkit.Read(t, r.folder, "inbox", "1.txt"), "Berth 4 is free on Thursday.")
	testkit.Contains(t, r.run(blocksOf(t, "sh", page)[2], "+?HELP+?MSG+?WX+?BRK+?"), "BRK END", "OFFICE(AT)OWNER.EXAMPLE", "FASTNET")
}

func TestTheResponsesOfTheAPIAreReal(t *testing.T) {
	t.Parallel()
	r := startExampleCoast(t, "\n[web]\nlisten = '127.0.0.1:8625'\n")
	r.run("sitorgate send --navtex EA01 --audio pcm:127.0.0.1:6250 -", "WZ 501 WRECK IN 50-10N 005-00W")
	console := api{t, r.free.Replace("127.0.0.1:8625")}
	console.await("/api/log", "EA01")
	console.await("/api/heard", "EA01")
	for _, block := range blocksOf(t, "console", "docs/api.md") {
		r.follow(block)
	}
}

func TestTheBridgeThatAContributorIsShownWorks(t *testing.T) {
	r, code := newReader(t), blocksOf(t, "go", "CONTRIBUTING.md")
	schema := filepath.Join(testkit.Root(), "cmd", "internal", "config", "file.go")
	const lastTable = "`toml:\"mqtt\"`\n"
	overlay, err := json.Marshal(struct{ Replace map[string]string }{map[string]string{
		filepath.Join(testkit.Root(), "bridges", "pager", "pager.go"): testkit.Write(t, r.folder, "bridge.go", code[0]),
		filepath.Join(filepath.Dir(schema), "pager.go"):               testkit.Write(t, r.folder, "table.go", code[1]),
		schema: testkit.Write(t, r.folder, "file.go", strings.Replace(testkit.Read(t, schema), lastTable, lastTable+"Pager pagerTable `toml:\"pager\"`\n", 1)),
	}})
	testkit.Must(t, err)
	testkit.Output(t, "go", "build", "-overlay", testkit.Write(t, r.folder, "overlay.json", string(overlay)), "-o", filepath.Join(r.folder, "paging"), ".")

	server, err := new(net.ListenConfig).Listen(t.Context(), "tcp", "127.0.0.1:0")
	testkit.Must(t, err)
	defer server.Close()
	r.save("station.toml", "[[radio]]\naudio = 'file:a.wav'\n[[route]]\nto = 'pager:1234'\n[pager]\nserver = '"+server.Addr().String()+"'")
	if said := r.run("sitorgate encode -o a.wav - && ./paging run", "CALL IN"); !strings.Contains(said, "msg=delivered") {
		t.Fatalf("nothing was delivered:\n%s", said)
	}
	conn, err := server.Accept()
	testkit.Must(t, err)
	defer conn.Close()
	paged, err := io.ReadAll(conn)
	testkit.Must(t, err)
	testkit.Contains(t, string(paged), `1234 "CALL IN"`)
}
