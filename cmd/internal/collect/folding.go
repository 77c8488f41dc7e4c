package collect

import (
	"cmp"
	"fmt"
	"regexp"
	"slices"
	"strings"

	"github.com/sitorgate/sitorgate/core/airtext"
	"github.com/sitorgate/sitorgate/core/arq"
	"github.com/sitorgate/sitorgate/core/code"
)

// longestPlainText is what a coast station takes, less a margin.
const longestPlainText = 9900

var (
	// machineText is read by a program, which would not understand it folded or wrapped.
	machineText = regexp.MustCompile(`\S[|\\{}]\S|\S{70,}`)
	// robotRequest is a line as Saildocs takes it. A change of case does it no harm, unless it has a link.
	robotRequest = regexp.MustCompile(`(?im)^ *(?:send|sub) +(?:https?://.*|\w+:\S(?:.*[|_].*|.{60,}))`)
	typeableName = regexp.MustCompile(`^[\pL\pN_+@.()'/=-]+$`)
	rowOfOneSign = regexp.MustCompile(`[-_=*#~.]{4,}`)
)

// A plainForm is a letter as a teleprinter would type it.
type plainForm struct {
	command, text string
	changes       []string
}

// plain returns why a letter cannot go by the plain dialogue, if that would lose or spoil any of it.
func (l *Letter) plain(alphabet code.Alphabet) (form plainForm, _ error) {
	names := slices.Concat(l.To, l.Cc, l.Bcc)                                          // each gets a mail that names no other
	form.command = "EMAIL " + strings.ReplaceAll(strings.Join(names, " "), "+", "(P)") // a + would end the command
	if l.Number != 0 {
		form.command = strings.Replace(form.command, "EMAIL", fmt.Sprint("EMAIL RE ", l.Number), 1)
	}
	form.text = airtext.Prepare(alphabet, strings.TrimSpace(l.Text))
	if l.Subject != "" || strings.HasPrefix(form.text, "SUBJECT") {
		// Wrapped, the subject would spill into the text.
		form.text = "SUBJECT: " + strings.ReplaceAll(airtext.Prepare(alphabet, l.Subject), "\n", " ") + "\n" + form.text
	}
	cannot := func(what string) error {
		return l.stays("the plain dialogue cannot carry " + what + "; change the letter, or send it through a coast station that offers exact mail")
	}
	for _, change := range arq.Fold(alphabet, l.Subject+"\n"+l.Text).Changes {
		if change.Lost {
			return form, cannot(fmt.Sprintf("%q", change.From))
		}
		form.changes = append(form.changes, change.String())
	}
	machine := cmp.Or(machineText.FindString(rowOfOneSign.ReplaceAllString(l.Subject+"\n"+l.Text, " ")), robotRequest.FindString(l.Text))
	switch untypeable := slices.IndexFunc(names, func(name string) bool { return !typeableName.MatchString(name) }); {
	case len(l.Files) > 0:
		return form, cannot("an attachment")
	case untypeable >= 0:
		return form, cannot("the address " + names[untypeable])
	case machine != "":
		return form, cannot(fmt.Sprintf("%.30q unchanged", machine))
	case len(form.text) > longestPlainText:
		return form, cannot(fmt.Sprintf("%d bytes, since its limit is %d", len(form.text), longestPlainText))
	}
	return form, nil
}
