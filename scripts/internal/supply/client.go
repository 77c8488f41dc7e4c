package supply

import (
	"errors"
	"io"
	"io/fs"
	"net/http"
	"net/rpc"
	"strings"

	"github.com/sitorgate/sitorgate/internal/trial"
)

// An Address leads a host to its server.
type Address struct {
	Socket  string
	Version int
}

// A Client is a host's side. Outside a trial, only ReadModule asks the server anything.
type Client struct {
	address     Address
	rpc         *rpc.Client
	unreachable error
	underTest   bool
}

// Dial connects for the life of the process. If it cannot, only ReadModule fails.
func Dial(address Address) *Client {
	c := &Client{address: address}
	if c.rpc, c.unreachable = rpc.Dial("unix", address.Socket); c.unreachable == nil {
		c.unreachable = c.rpc.Call("Station.UnderTest", true, &c.underTest)
	}
	return c
}

// ReadModule returns a file's text, or fs.ErrNotExist.
func (c *Client) ReadModule(path string) (string, error) {
	if c.unreachable != nil {
		return "", c.unreachable
	}
	var reading Reading
	err := c.rpc.Call("Station.Module", ModuleRequest{c.address.Version, path}, &reading)
	switch {
	case reading.Missing:
		return "", fs.ErrNotExist
	case reading.Fault != "":
		return "", errors.New(reading.Fault)
	}
	return reading.Source, err
}

// Record tells the trial of an event.
func (c *Client) Record(event trial.Event) {
	if c.underTest {
		_ = c.rpc.Call("Station.Record", event, new(bool)) // it fails only once the test is over
	}
}

// Clock returns the trial's clock, or the real one.
func (c *Client) Clock() (clock trial.Clock) {
	if c.underTest {
		_ = c.rpc.Call("Station.Clock", true, &clock) // as in Record
	}
	return clock
}

// RoundTrip makes an HTTP request, unless the trial answers it.
func (c *Client) RoundTrip(request *http.Request) (*http.Response, error) {
	if !c.underTest {
		return http.DefaultTransport.RoundTrip(request)
	}
	var body strings.Builder
	if request.GetBody != nil {
		if content, err := request.GetBody(); err == nil {
			_, _ = io.Copy(&body, content) // it is in memory
		}
	}
	var answer trial.Answer
	err := c.rpc.Call("Station.Answer", trial.Request{Method: request.Method, URL: request.URL.String(), Body: body.String()}, &answer)
	switch {
	case err != nil:
		return nil, err
	case answer.Failure != "":
		return nil, errors.New(answer.Failure)
	case answer.Status == 0:
		return http.DefaultTransport.RoundTrip(request)
	}
	return &http.Response{StatusCode: answer.Status, Header: answer.Header, Body: io.NopCloser(strings.NewReader(answer.Body)), Request: request}, nil
}
