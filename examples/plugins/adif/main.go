// Adif is a Sitorgate plugin that adds each link to a logbook in ADIF 3.
//
// Settings: file (default log.adi) and band, such as "40m". A caller with a 4-signal
// call does not say who it is, and is logged as UNKNOWN.
package main

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"time"

	"github.com/sitorgate/sitorgate/plugins/sdk"
)

type settings struct {
	File string `json:"file"`
	Band string `json:"band"`
}

func main() { sdk.Serve(&sdk.Plugin{OnLog: onLog}) }

func onLog(_ context.Context, station *sdk.Station, entry *sdk.LogEntry) (sdk.Verdict, error) {
	link := entry.GetLink()
	if !link.GetConnected() {
		return sdk.Keep, nil
	}
	config, err := sdk.Settings[settings](station)
	if err != nil {
		return sdk.Keep, err
	}
	start := time.Unix(link.GetStarted(), 0).UTC()
	record := field("CALL", cmp.Or(link.GetPeer(), "UNKNOWN")) +
		field("QSO_DATE", start.Format("20060102")) + field("TIME_ON", start.Format("150405")) +
		field("BAND", config.Band) + field("MODE", "TOR") +
		field("COMMENT", fmt.Sprintf("%+.0f dB, %d sent, %d received", link.GetSnr(), link.GetSent(), link.GetReceived()))
	return sdk.Keep, appendRecord(cmp.Or(config.File, "log.adi"), record+"<EOR>\n")
}

func field(name, value string) string {
	if value == "" {
		return ""
	}
	return fmt.Sprintf("<%s:%d>%s ", name, len(value), value)
}

func appendRecord(path, record string) error {
	file, err := os.OpenFile(path, os.O_WRONLY|os.O_CREATE|os.O_APPEND, 0o640)
	if err != nil {
		return err
	}
	if size, _ := file.Seek(0, io.SeekEnd); size == 0 {
		record = "Sitorgate links\n" + field("ADIF_VER", "3.1.4") + "<EOH>\n" + record
	}
	_, err = file.WriteString(record)
	return errors.Join(err, file.Close())
}
