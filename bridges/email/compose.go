package email

import (
	"cmp"
	"strings"

	"github.com/emersion/go-message/mail"

	"github.com/sitorgate/sitorgate/core"
	"github.com/sitorgate/sitorgate/internal/mailfile"
)

func (b *Bridge) compose(delivery core.Delivery) ([]byte, error) {
	var header mail.Header
	header.SetDate(delivery.Created.UTC())
	from, replyTo := b.sender(delivery)
	header.SetAddressList("From", []*mail.Address{from})
	if replyTo != nil {
		header.SetAddressList("Reply-To", []*mail.Address{replyTo})
	}
	shown := cmp.Or(delivery.Shown, &core.Addressees{})
	header.SetAddressList("To", addressList(shown.To))
	if len(shown.To) == 0 {
		header.SetAddressList("To", addressList([]string{delivery.To.Target()}))
	}
	header.SetAddressList("Cc", addressList(shown.Cc))
	if delivery.Subject == "" && delivery.Ship != "" {
		delivery.Subject = "Message from " + delivery.Ship
	}
	header.SetSubject(oneLine(delivery.Subject))
	header.SetMessageID(delivery.Key + "@" + b.config.Domain)
	if delivery.Ship == "" {
		header.Set("Auto-Submitted", "auto-generated") // RFC 3834: no vacation replies, please
	}
	if thread := delivery.Thread; len(thread) > 0 {
		header.SetMsgIDList("In-Reply-To", thread[len(thread)-1:])
		header.SetMsgIDList("References", thread)
	}
	var files []mailfile.File
	for _, attachment := range delivery.Attachments {
		files = append(files, mailfile.File{Name: attachment.Name, Type: attachment.Type, Content: attachment.Content})
	}
	return mailfile.Write(header, strings.TrimSuffix(delivery.Text, mailfile.NotSent(files)), files)
}

func addressList(addresses []string) (list []*mail.Address) {
	for _, address := range usable(addresses) {
		list = append(list, &mail.Address{Address: address})
	}
	return list
}

// oneLine keeps text from starting a header of its own, or passing for an encoded word.
func oneLine(text string) string {
	const longest = 900
	line := []rune(strings.ReplaceAll(mailfile.OneLine(text), "=?", "= ?"))
	if len(line) > longest {
		return string(line[:longest]) + " (cut)"
	}
	return string(line)
}
