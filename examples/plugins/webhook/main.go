// Webhook is a Sitorgate plugin that is a bridge: it posts deliveries for
// "webhook:NAME" as JSON.
//
// Settings: urls, a table from each NAME to its URL.
package main

import (
	"bytes"
	"context"
	"encoding/json"
	"fmt"
	"net/http"

	"github.com/sitorgate/sitorgate/plugins/sdk"
)

type settings struct {
	URLs map[string]string `json:"urls"`
}

type payload struct {
	From    string `json:"from,omitempty"`
	Subject string `json:"subject"`
	Text    string `json:"text"`
}

func main() { sdk.Serve(&sdk.Plugin{Bridges: map[string]sdk.Bridge{"webhook": post}}) }

func post(ctx context.Context, station *sdk.Station, delivery *sdk.Delivery) error {
	config, err := sdk.Settings[settings](station)
	if err != nil {
		return err
	}
	url, known := config.URLs[delivery.GetTarget()]
	if !known {
		return sdk.Refusal(fmt.Sprintf("settings.urls has no %q", delivery.GetTarget()))
	}
	body, err := json.Marshal(payload{delivery.GetSender(), delivery.GetSubject(), delivery.GetText()})
	if err != nil {
		return err
	}
	request, err := http.NewRequestWithContext(ctx, http.MethodPost, url, bytes.NewReader(body))
	if err != nil {
		return sdk.Refusal(err.Error())
	}
	request.Header.Set("Content-Type", "application/json")
	request.Header.Set("Idempotency-Key", delivery.GetKey()) // the same if it comes twice
	response, err := http.DefaultClient.Do(request)
	if err != nil {
		return err
	}
	defer response.Body.Close()
	switch status := response.StatusCode; {
	case status/100 == 2:
		return nil
	case status/100 == 4 && status != http.StatusTooManyRequests && status != http.StatusRequestTimeout:
		return sdk.Refusal("the server said " + response.Status)
	}
	return fmt.Errorf("the server said %s", response.Status)
}
