package main

import (
	"flag"
	"fmt"
	"math/rand/v2"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/sitorgate/sitorgate/internal/testkit"
	"github.com/sitorgate/sitorgate/internal/testkit/product"
)

var (
	networkSteps  = flag.Int("network.steps", 16, "how many steps the run of three sites takes; each takes about three seconds")
	networkSeed   = flag.Uint64("network.seed", 1, "the seed of that run")
	networkExpiry = flag.Duration("network.expiry", 12*time.Second, "the queue's expiry in that run; the default is short enough for some traffic to meet it")
)

const duplicateMark = "POSSIBLE DUPLICATE MESSAGE"

// A troubledNetwork is three sites, whose traffic goes on while they and their server fail.
type troubledNetwork struct {
	t      *testing.T
	random *rand.Rand
	nats   *natsServer
	sites  []*site
	ship   string // its folder

	step     int
	repairs  map[string]repair // by the part that has failed
	troubles map[string]int    // how often each kind has come
	toCome   []int             // the rest of a shuffled round, in which each kind comes once

	telegrams []sentTelegram
	mails     int
	answered  map[string]bool // the mails that the ship has written a reply to
}

type repair struct {
	step int
	mend func()
}

type sentTelegram struct {
	from, to *site
	origin   string
}

func TestThreeSitesAnswerForEveryMessageThroughEveryTrouble(t *testing.T) {
	const slowestStep = 10 * time.Second
	defer func(usual time.Duration) { product.Limit = usual }(product.Limit)
	product.Limit += time.Duration(*networkSteps) * slowestStep
	n := &troubledNetwork{
		t: t, random: rand.New(rand.NewPCG(*networkSeed, 0)), nats: startNATS(t), ship: t.TempDir(),
		repairs: map[string]repair{}, troubles: map[string]int{}, answered: map[string]bool{},
	}
	n.sites = startSites(t, n.nats, 3, fmt.Sprintf("daily_mail = 1000\n[queue]\nexpiry = '%v'\n", *networkExpiry))
	testkit.Must(t, os.Mkdir(filepath.Join(n.ship, "outbox"), 0o750))
	for ; n.step < *networkSteps; n.step++ {
		n.repairUpTo(n.step)
		n.sendTraffic()
		time.Sleep(time.Duration(n.random.IntN(30)) * time.Millisecond) // so that the trouble meets it at any stage
		n.makeTrouble()
		if caller := n.liveSite(); caller != nil && n.random.IntN(2) == 0 {
			n.call(caller)
		}
		time.Sleep(time.Duration(n.random.IntN(1000)) * time.Millisecond)
	}
	n.repairUpTo(n.step + longestTrouble)
	for deadline := time.Now().Add(time.Minute); len(n.count().faults) > 0 && time.Now().Before(deadline); {
		n.call(n.liveSite())
	}
	for _, s := range n.sites {
		n.call(s) // for any copy that is left
	}
	result := n.count()
	t.Logf("troubles %v\ntelegrams %+v\nmails %+v\nreplies %+v", n.troubles, result.telegrams, result.mails, result.replies)
	for _, kind := range []string{"cuts", "stalls", "kills", "server kills", "server wipes"} {
		if n.troubles[kind] == 0 {
			t.Errorf("the run had no %s: take more steps", kind)
		}
	}
	if result.telegrams.Arrived == 0 || result.mails.Arrived < result.mails.Sent/4 {
		t.Error("the network reports its failures, but carries too little")
	}
	for _, fault := range result.faults {
		t.Error(fault)
	}
}

// longestTrouble is in steps. A station's own reports expire too, so one that is killed is back within longestKill.
const longestTrouble, longestKill = 12, 3

func (n *troubledNetwork) repairUpTo(step int) {
	for part, r := range n.repairs {
		if r.step <= step {
			r.mend()
			delete(n.repairs, part)
		}
	}
}

func (n *troubledNetwork) hasFailed(part string) bool { return n.repairs[part].mend != nil }

func (n *troubledNetwork) anySite() *site { return n.sites[n.random.IntN(len(n.sites))] }

func (n *troubledNetwork) liveSite() *site {
	if s := n.anySite(); !n.hasFailed(s.name) {
		return s
	}
	return nil
}

func (n *troubledNetwork) makeTrouble() {
	s, length := n.anySite(), n.random.IntN(longestTrouble)
	cablePart, mendCable := s.name+"'s cable", func() { s.cable.set(false, false) }
	troubles := []struct {
		kind, part  string
		steps       int
		cause, mend func()
	}{
		{"cuts", cablePart, length, func() { s.cable.set(true, false) }, mendCable},
		{"stalls", cablePart, length / 2, func() { s.cable.set(false, true) }, mendCable},
		{"kills", s.name, length % longestKill, s.kill, s.start},
		{"server kills", "server", length / 3, n.nats.kill, n.nats.start},
		{"server wipes", "server", 0, n.nats.wipe, func() {}},
	}
	if len(n.toCome) == 0 {
		n.toCome = n.random.Perm(2 * len(troubles)) // half of the steps are left in peace
	}
	next := slices.IndexFunc(n.toCome, func(choice int) bool { return choice >= len(troubles) || !n.hasFailed(troubles[choice].part) })
	if next < 0 {
		return
	}
	choice := n.toCome[next]
	if n.toCome = slices.Delete(n.toCome, next, next+1); choice >= len(troubles) {
		return
	}
	trouble := troubles[choice]
	n.t.Logf("step %d, %s: %s of %s for %d steps", n.step, time.Now().UTC().Format("15:04:05.000"), trouble.kind, trouble.part, trouble.steps)
	trouble.cause()
	n.troubles[trouble.kind]++
	n.repairs[trouble.part] = repair{n.step + 1 + trouble.steps, trouble.mend}
}

func (n *troubledNetwork) sendTraffic() {
	for range 2 {
		from, to := n.anySite(), n.anySite()
		if from != to {
			from.files(to.subscriber+"OPS", fmt.Sprintf("TELEGRAM %d.", len(n.telegrams)))
			n.telegrams = append(n.telegrams, sentTelegram{from, to, fmt.Sprintf("I%.2s%03d", from.subscriber, from.filed)})
		}
	}
	if s := n.liveSite(); s != nil {
		testkit.Must(n.t, s.post(fmt.Sprintf("writer%d@owner.example", n.mails), fmt.Sprintf("Mail %d", n.mails)))
		n.mails++
	}
}

var mailText = regexp.MustCompile(`(?m)^Mail (\d+)\.`)

// call collects, and leaves a reply to each new mail for wherever the ship calls next.
func (n *troubledNetwork) call(s *site) {
	if s == nil {
		return
	}
	n.troubles["calls"]++
	n.t.Logf("step %d, %s: the ship calls %s", n.step, time.Now().UTC().Format("15:04:05.000"), s.name)
	s.collect(n.ship).Status() // a site that is cut off refuses a reply to a mail that it has not heard of
	paths, _ := filepath.Glob(filepath.Join(n.ship, "inbox", "*.txt"))
	for _, path := range paths {
		number, _, _ := strings.Cut(strings.TrimSuffix(filepath.Base(path), ".txt"), "-")
		if mail := mailText.FindStringSubmatch(testkit.Read(n.t, path)); mail != nil && !n.answered[mail[1]] {
			n.answered[mail[1]] = true
			testkit.Write(n.t, n.ship, "outbox/"+mail[1]+".txt", "Reply: "+number+"\n\nAnswer "+mail[1]+".\n")
		}
	}
}

// A tally counts each text under one of Arrived, Told and Both, and each of its later copies under MarkedRepeats.
type tally struct{ Sent, Arrived, Told, Both, MarkedRepeats int }

type networkResult struct {
	telegrams, mails, replies tally
	faults                    []string
}

func (r *networkResult) judge(into *tally, name string, copies []string, told bool) {
	into.Sent++
	switch {
	case len(copies) > 0 && told:
		into.Both++
	case len(copies) > 0:
		into.Arrived++
	case told:
		into.Told++
	default:
		r.faults = append(r.faults, name+" is lost with no word")
	}
	repeats := copies[min(1, len(copies)):]
	into.MarkedRepeats += len(having(repeats, duplicateMark))
	if len(having(repeats, duplicateMark)) < len(repeats) {
		r.faults = append(r.faults, name+" came again with no mark")
	}
}

func (n *troubledNetwork) count() (r networkResult) {
	printed, mailed := map[*site][]string{}, []string{}
	for _, s := range n.sites {
		printed[s] = s.printed()
		for _, mail := range product.Maildir(n.t, s.folder) {
			mailed = append(mailed, mail.Get("To")+"\n"+mail.Subject+"\n"+mail.Body)
		}
	}
	for i, sent := range n.telegrams {
		name := fmt.Sprintf("TELEGRAM %d.", i)
		r.judge(&r.telegrams, name, having(printed[sent.to], name), len(having(printed[sent.from], sent.origin+" ", "NOT SENT")) > 0)
	}
	inbox := readFiles(n.t, n.ship, "inbox", "*.txt")
	for i := range n.mails {
		name, writer, answer := fmt.Sprintf("Mail %d.", i), fmt.Sprintf("<writer%d@", i), fmt.Sprintf("Answer %d.", i)
		r.judge(&r.mails, name, having(inbox, name), len(having(mailed, writer, "Not delivered")) > 0)
		if !n.answered[fmt.Sprint(i)] {
			continue
		}
		r.judge(&r.replies, answer, having(mailed, answer), false)
		if slices.ContainsFunc(having(mailed, answer), func(mail string) bool { return !strings.HasPrefix(mail, writer) }) {
			r.faults = append(r.faults, answer+" went to the wrong person")
		}
	}
	return r
}
