package main

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/sitorgate/sitorgate/internal/testkit"
)

// lists gives the members of each list, as the config writes them.
type lists map[string]string

func (s *site) restartWith(more lists) {
	s.kill()
	for index, to := range more {
		s.config += fmt.Sprintf("[[telex.address]]\nindex = '%s'\nto = [%s]\n", index, to)
	}
	s.start()
}

func TestCommandsCrossTheTrunk(t *testing.T) {
	t.Parallel()
	sites := startSites(t, startNATS(t), 3, "")
	north, south, west := sites[0], sites[1], sites[2]
	west.files("DOVOPS", "ANOTHERS")
	south.awaitPrinted("ANOTHERS")
	north.files("DOVOPS", "OUR OWN")
	south.files("HULOPS", "FOR US")
	south.awaitPrinted("OUR OWN")
	north.awaitPrinted("FOR US")

	north.files("SOUMX", "TIM")
	north.awaitPrinted(" SOUMX000\r\nFF HUL\r\nIHU", "002 ", " HUL\r\n+++ ", " SOU\r\n")
	north.files("SOUMX", "RRR ODO 1 20")
	north.files("SOUMX", "RRR IDO 1")
	north.files("SOUMX", "CNX DOV")
	north.awaitPrinted("RRR-001 1 MSGS RETRIEVED")
	north.awaitPrinted(duplicateMark, "RRR-001 HUL ODO", "OUR OWN")
	north.awaitPrinted(duplicateMark, "RRR-002 HUL IDO001", "FOR US")
	north.awaitPrinted("+++ CNX DOV NA")
	testkit.Equal(t, len(having(north.printed(), "ANOTHERS")), 0)
	north.call("STS SOUMX+?TIM\nNNNN\n")
	testkit.Eventually(t, "the ship's answer", func() bool { return len(having([]string{north.run("messages")}, " UFGE\n", "+++ ")) > 0 })
}

func TestACircularReachesEachMemberOfEverySitesListOnce(t *testing.T) {
	t.Parallel()
	sites := startSites(t, startNATS(t), 3, "")
	// Each site lists the other centres, the ship, its own subscriber and one of another site.
	for i, s := range sites {
		next, last := sites[(i+1)%3], sites[(i+2)%3]
		s.restartWith(lists{"ALL": fmt.Sprintf("'%s', '%s', 'UFGE', '%s', 'HULPAY'", next.centre, last.centre, s.subscriber)})
	}
	north, south, west := sites[0], sites[1], sites[2]
	north.files("CONTROL ALL", "FIRST")
	north.files("ALL-DOV-UFGE-HUL", "SECOND")
	west.awaitPrinted("SECOND")
	north.files("SOUALL", "THIRD")
	for _, s := range sites {
		s.awaitPrinted("THIRD")
		testkit.Equal(t, len(having(s.printed(), "FIRST")), 1)
	}
	testkit.Equal(t, len(having(append(south.printed(), north.printed()...), "SECOND")), 0)
	said := north.call("MSG")
	testkit.Equal(t, fmt.Sprint(strings.Count(said, "FIRST"), strings.Count(said, "SECOND"), strings.Count(said, "THIRD")), "1 0 1")
}

func TestAnExclusionHoldsOnlyForItsOwnCircularAtAnotherSite(t *testing.T) {
	t.Parallel()
	sites := startSites(t, startNATS(t), 2, "")
	north, south := sites[0], sites[1]
	const members = "'DOV', 'UFGE', 'mail:agent@owner.example'"
	north.restartWith(lists{"ALL": "'SOU'", "PORTS": "'SOU'", "AGENTS": "'mail:agent@owner.example'"})
	south.restartWith(lists{"ALL": members, "PORTS": members})
	north.files("ALL-DOV-AGENTS", "NEITHER")
	north.files("ALL-AGENTS DOVOPS", "NO AGENT")
	north.files("ALL-DOV-AGENTS PORTS", "TWO LISTS")
	north.files("ALL-DOV-AGENTS SOUPORTS", "ITS OWN LIST")
	north.files("ALL-DOV ALL-AGENTS", "ONE LIST TWICE")
	for _, text := range []string{"NO AGENT", "TWO LISTS", "ITS OWN LIST", "ONE LIST TWICE"} {
		south.awaitPrinted(text)
	}
	testkit.Equal(t, len(south.printed()), len(having(south.printed(), "SYSTEM RESTART"))+4)
	var mailed []string
	for _, mail := range south.awaitMail(3) {
		mailed = append(mailed, strings.TrimSpace(mail.Body))
	}
	slices.Sort(mailed)
	testkit.Equal(t, strings.Join(mailed, ", "), "ITS OWN LIST, ONE LIST TWICE, TWO LISTS")
}

func TestAnAddresseeWhoIsAlsoInAFarListGetsOneCopy(t *testing.T) {
	t.Parallel()
	sites := startSites(t, startNATS(t), 2, "")
	north, south := sites[0], sites[1]
	north.restartWith(lists{"PORTS": "'SOU', 'HUL', 'mail:agent@owner.example'"})
	south.restartWith(lists{"PORTS": "'LON', 'DOV'"})
	north.files("SOUPORTS HUL", "NOTICE")
	north.awaitMail(1) // so the circular has come back to north's list
	north.files("HUL", "LAST")
	north.awaitPrinted("LAST")
	south.awaitPrinted("NOTICE")
	testkit.Equal(t, len(having(north.printed(), "NOTICE")), 1)
}

func TestTheExampleOfTwoSites(t *testing.T) {
	t.Parallel()
	north, south := testkit.FreeAddress(t), testkit.FreeAddress(t)
	ports := strings.NewReplacer("127.0.0.1:4222", startNATS(t).address, "127.0.0.1:2301", north, "127.0.0.1:2302", south)
	for _, name := range []string{"north", "south"} {
		runStation(t, t.TempDir(), ports.Replace(testkit.Read(t, testkit.Root(), "examples", "two-sites", name, "station.toml")))
	}
	startNetcat(t, north).types("ZCZC 001", "DOV", "PILOT AT NOON", "NNNN")
	startNetcat(t, south).Await(t, "FF DOV\r\nPILOT AT NOON")
}

func TestACentreThatHasOneCircularStillGetsAnother(t *testing.T) {
	t.Parallel()
	sites := startSites(t, startNATS(t), 3, "")
	north, south, west := sites[0], sites[1], sites[2]
	north.restartWith(lists{"AAA": "'SOU', '" + west.centre + "'", "BBB": "'SOU'", "ALL": "'SOU'", "PAYS": "'DOVPAY'"})
	south.restartWith(lists{"AAA": "'DOV'", "BBB": "'" + west.centre + "'", "ALL": "'DOVOPS'", "PORTS": "'DOV', '" + west.centre + "PORTS'"})
	west.restartWith(lists{"AAA": "'UFGE'", "BBB": "'" + west.subscriber + "'", "PORTS": "'UFGE', '" + west.subscriber + "'"})
	north.files("SOUPORTS-"+west.subscriber, "LEFT OUT OF A MEMBER")
	north.files("ALL-PAYS", "ANOTHER POST")
	north.files("AAA BBB", "TWO CIRCULARS")
	north.files("SOUPORTS "+west.centre+"PORTS-"+west.subscriber, "LEFT OUT ONCE")
	south.awaitPrinted("ANOTHER POST")
	west.awaitPrinted("TWO CIRCULARS")
	west.awaitPrinted("LEFT OUT ONCE")
	testkit.Equal(t, len(having(west.printed(), "LEFT OUT OF A MEMBER")), 0)
	testkit.Contains(t, west.call("MSG"), "LEFT OUT OF A MEMBER")
}

func TestACircularDoesNotComeBackThroughAListThatNamesItsOwn(t *testing.T) {
	t.Parallel()
	sites := startSites(t, startNATS(t), 3, "")
	north, south, west := sites[0], sites[1], sites[2]
	north.restartWith(lists{"ALL": "'SOU', '" + west.centre + "'", "PORTS": "'" + west.centre + "'"})
	south.restartWith(lists{"ALL": "'LONALL', 'LONPORTS', 'DOV'"})
	west.restartWith(lists{"ALL": "'UFGE', '" + west.subscriber + "'", "PORTS": "'" + west.subscriber + "PAY', 'mail:agent@owner.example'"})
	north.files("ALL-"+west.subscriber, "LEFT OUT")
	west.awaitMail(1) // by the longest way
	north.files("ALL", "FOR ALL")
	west.awaitMail(2)
	west.awaitPrinted(west.subscriber + "PAY")
	testkit.Equal(t, fmt.Sprint(len(having(west.printed(), "LEFT OUT")), len(having(west.printed(), " "+west.subscriber+"\r\nFOR ALL"))), "0 1")
	testkit.Equal(t, len(having(south.printed(), "FOR ALL")), 1)
	testkit.Equal(t, len(having(north.printed(), "NOT SENT")), 0)
}

func TestListsThatMeetAcrossSites(t *testing.T) {
	t.Parallel()
	sites := startSites(t, startNATS(t), 3, "")
	north, south, west := sites[0], sites[1], sites[2]
	quoted := func(name string) string { return "'" + name + "'" }
	north.restartWith(lists{"ALL": "'SOU', " + quoted(west.centre), "TWO": "'SOU'", "OUTER": "'HUL', 'TWO'", "PAYS": "'SOU', 'SOUOPS'"})
	south.restartWith(lists{"ALL": "'DOV', " + quoted(west.subscriber), "TWO": "'DOVPAY'", "FISH": "'DOV'", "PAYS": "'DOV'"})
	west.restartWith(lists{"ALL": quoted(west.subscriber)})
	north.files("ALL", "BY TWO WAYS")
	north.files("OUTER", "THE INNER LIST")
	north.files("SOUALL-SOUFISH", "A FAR LIST LEFT OUT")
	north.files("PAYS-SOUOPS", "A POST LEFT OUT")
	north.files("SOUALL-SOUFSH", "A SLIP")
	north.awaitPrinted("NOT SENT", "SOUFSH")
	north.files("SOUALL", "LAST")
	west.awaitPrinted("LAST")
	west.awaitPrinted("A FAR LIST LEFT OUT")
	south.awaitPrinted("LAST")
	south.awaitPrinted("DOVPAY", "THE INNER LIST")
	south.awaitPrinted("A POST LEFT OUT")
	testkit.Equal(t, len(having(west.printed(), "BY TWO WAYS")), 1)
	testkit.Equal(t, len(having(north.printed(), "NOT SENT")), 1)
	testkit.Equal(t, len(having(south.printed(), "A FAR LIST LEFT OUT"))+len(having(south.printed(), "A SLIP")), 0)
}
