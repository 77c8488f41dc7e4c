package mqtt

import (
	"context"
	"crypto/tls"
	"encoding/json"
	"errors"
	"fmt"
	"net"
	"net/url"
	"time"

	paho "github.com/eclipse/paho.mqtt.golang"
	"github.com/eclipse/paho.mqtt.golang/packets"
)

const (
	connectLimit = 10 * time.Second
	// answerLimit is how long the broker has to acknowledge, before the connection is given up.
	answerLimit = 30 * time.Second
	keepAlive   = 30 * time.Second
	atLeastOnce = 1 // QoS
	version311  = 4 // the protocol level

	withWill, noWill      = true, false
	retained, notRetained = true, false

	online, offline = "online", "offline"
)

// A connection is one clean session. It is never reconnected.
type connection struct {
	client paho.Client
	socket net.Conn
	// life ends, with the cause, when the connection does.
	life context.Context
	end  context.CancelCauseFunc
}

func connect(ctx context.Context, config Config, clientID string, hasWill bool) (*connection, error) {
	ctx, cancel := context.WithTimeout(ctx, connectLimit)
	defer cancel()
	socket, err := dial(ctx, config)
	if err != nil {
		return nil, explain(err, config)
	}
	c := &connection{socket: socket}
	c.life, c.end = context.WithCancelCause(context.Background())
	// Paho is handed the socket, since its own dialling cannot be cut short, and follows proxy variables.
	options := paho.NewClientOptions().AddBroker("tcp://" + config.Address).
		SetCustomOpenConnectionFn(func(*url.URL, paho.ClientOptions) (net.Conn, error) { return socket, nil }).
		SetProtocolVersion(version311).SetClientID(clientID).SetUsername(config.Username).SetPassword(config.Password).
		SetCleanSession(true).SetAutoReconnect(false).SetKeepAlive(keepAlive).SetConnectTimeout(connectLimit).
		SetConnectionLostHandler(func(_ paho.Client, err error) { c.end(fmt.Errorf("the connection was lost: %w", err)) })
	if hasWill {
		options.SetWill(config.topic(statusLevel), offline, atLeastOnce, retained)
	}
	c.client = paho.NewClient(options)
	if err := c.await(ctx, c.client.Connect); err != nil {
		c.close()
		return nil, explain(err, config)
	}
	return c, nil
}

func dial(ctx context.Context, config Config) (net.Conn, error) {
	if config.TLS != nil {
		return (&tls.Dialer{Config: config.TLS}).DialContext(ctx, "tcp", config.Address)
	}
	return new(net.Dialer).DialContext(ctx, "tcp", config.Address)
}

// explain adds what to try to a failure to connect.
func explain(err error, config Config) error {
	_, isUntrusted := errors.AsType[*tls.CertificateVerificationError](err)
	network, isNetwork := errors.AsType[*net.OpError](err)
	switch {
	case errors.Is(err, packets.ErrorRefusedNotAuthorised), errors.Is(err, packets.ErrorRefusedBadUsernameOrPassword):
		return errors.New("the broker refused the login: check `username` and `password`")
	case errors.Is(err, packets.ErrorRefusedIDRejected):
		return errors.New("the broker refused the client's ID: set `client_id` to one that it allows")
	case isUntrusted:
		return fmt.Errorf("%w; in `server`, name the broker as its certificate does, and give its certificate authority as `ca_file`", err)
	case isNetwork && network.Op == "dial":
		return fmt.Errorf("cannot connect: %w; check `server`, and that the broker is running", network.Err)
	case isNetwork:
		err = network.Err // without our own port, which would make each failure news
	}
	if config.TLS != nil {
		return fmt.Errorf("the broker did not take the connection: %w; check that its port is for TLS, and whether it wants `cert_file` and `key_file`", err)
	}
	return fmt.Errorf("the broker did not take the connection: %w; if its port is for TLS, start `server` with mqtts://", err)
}

// await waits for the broker's answer to a request.
func (c *connection) await(ctx context.Context, request func() paho.Token) error {
	answered := make(chan error, 1)
	go func() {
		token := request() // which itself waits while the socket is full
		select {
		case <-token.Done():
			answered <- token.Error()
		case <-c.life.Done():
			answered <- context.Cause(c.life)
		}
	}()
	select {
	case err := <-answered:
		return err
	case <-ctx.Done():
		return ctx.Err()
	case <-time.After(answerLimit):
		c.end(fmt.Errorf("the broker has not answered in %v", answerLimit))
		return context.Cause(c.life)
	}
}

// publish returns nil once the broker has acknowledged.
func (c *connection) publish(ctx context.Context, topic string, payload []byte, retain bool) error {
	err := c.await(ctx, func() paho.Token { return c.client.Publish(topic, atLeastOnce, retain, payload) })
	if err != nil {
		return fmt.Errorf("the broker has not acknowledged %s: %w", topic, err)
	}
	return nil
}

func publishJSON[T any](ctx context.Context, c *connection, topic string, value T, retain bool) error {
	payload, err := json.Marshal(value)
	if err != nil {
		return err
	}
	return c.publish(ctx, topic, payload, retain)
}

// subscribe calls hear, which must not wait, with each payload.
func (c *connection) subscribe(ctx context.Context, topic string, hear func(payload string)) error {
	return c.await(ctx, func() paho.Token {
		return c.client.Subscribe(topic, atLeastOnce, func(_ paho.Client, m paho.Message) { hear(string(m.Payload())) })
	})
}

// close lets the broker publish the will only if the connection has failed.
func (c *connection) close() {
	const graceMilliseconds = 250
	if c.life.Err() == nil {
		c.client.Disconnect(graceMilliseconds)
	}
	c.end(errors.New("the connection was closed"))
	_ = c.socket.Close()
}
