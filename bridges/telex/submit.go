package telex

import (
	"fmt"
	"time"

	"github.com/sitorgate/sitorgate/bridges/telex/telegram"
	"github.com/sitorgate/sitorgate/core"
)

// A Counter takes telegrams that come by no line, such as those of a file.
type Counter struct{ directory *directory }

// NewCounter returns the counter of a centre that serves some ships.
func NewCounter(config Config, callsigns []string) Counter {
	return Counter{newDirectory(config, func() []string { return callsigns })}
}

// Check returns what is wrong with a group's members.
func (c Counter) Check(group Group) error {
	c.directory.updateFleet()
	_, err := c.directory.members(group, 0)
	return err
}

// Take returns the message to store for a telegram that has no fault of format.
func (c Counter) Take(t telegram.Telegram) (*core.Message, *telegram.Fault) {
	_, forMachine, fault := c.directory.checkAsTyped(t.Addresses)
	if forMachine {
		fault = &telegram.Fault{Code: telegram.BadAddress, Line: t.Addresses[0].Line, Advice: "only a line can give the switch a command"}
	}
	centre := c.directory.Centre
	message := messageOf(c.directory.withPriority(t), core.Telegram{Origin: fmt.Sprintf("%s%03d", centre, t.Number), Taken: time.Now()})
	message.From, message.Received = centre, time.Now()
	message.Envelope.ReportTo = core.Address(Scheme + ":" + c.directory.supervisorIndex())
	return message, fault
}
