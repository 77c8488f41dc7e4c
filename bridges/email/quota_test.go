package email

import (
	"fmt"
	"strings"
	"testing"
	"time"

	"github.com/sitorgate/sitorgate/core"
	"github.com/sitorgate/sitorgate/internal/testkit"
)

// tenMinutes is a little under that on the air.
var tenMinutes = "\n" + strings.Repeat("word ", 700)

func TestOneSenderCannotFillTheAir(t *testing.T) {
	c := startCoast(t, InboxConfig{SenderLimit: 25 * time.Minute})
	testkit.Equal(t, c.bySMTP(owner, tenMinutes)+c.bySMTP(owner, tenMinutes), "250250")
	testkit.Contains(t, c.bySMTP("office+2@owner.example", tenMinutes), "452 20 minutes of your mail already wait for UFGE")
	testkit.Equal(t, c.bySMTP("crew@owner.example", tenMinutes), "250")
	c.collects("UFGE")
	testkit.Equal(t, c.bySMTP(owner, tenMinutes), "250")
}

func TestMadeUpSendersLeaveRoomForKnownOnes(t *testing.T) {
	c := startCoast(t, InboxConfig{MailboxLimit: time.Hour})
	c.sends("agent@port.example", "", "Which berth?")
	answers := ""
	for i := range 5 {
		answers += c.bySMTP(fmt.Sprint(i, "@owner.example"), tenMinutes)[:3] + " "
	}
	for range 4 {
		answers += c.bySMTP("agent@port.example", tenMinutes)[:3] + " "
	}
	testkit.Equal(t, answers, "250 250 250 452 452 250 250 250 452 ")
}

func TestAFirstMailIsNeverPastTheQuota(t *testing.T) {
	c := startCoast(t, InboxConfig{MailboxLimit: time.Minute, SenderLimit: time.Minute})
	testkit.Equal(t, c.bySMTP(owner, tenMinutes), "250")
}

func TestOnlySoMuchUrgentMailGoesAhead(t *testing.T) {
	c := startCoast(t, InboxConfig{})
	for range 2 {
		c.bySMTP(owner, "Importance: high\n"+tenMinutes)
	}
	waiting, err := c.station.Mailbox("UFGE")
	testkit.Must(t, err)
	testkit.Equal(t, [2]core.Priority{waiting[0].Priority, waiting[1].Priority}, [2]core.Priority{core.Urgent, core.Normal})
}

func TestSignsCountAsTheyAreSpelt(t *testing.T) {
	c := startCoast(t, InboxConfig{SenderLimit: 15 * time.Minute})
	boxes := "\n" + strings.Repeat("☒", 250)
	testkit.Equal(t, c.bySMTP(owner, boxes)+c.bySMTP(owner, boxes)[:3], "250452")
}
