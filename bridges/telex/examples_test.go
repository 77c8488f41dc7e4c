package telex

import (
	"fmt"
	"strings"
	"testing"

	"github.com/sitorgate/sitorgate/core"
	"github.com/sitorgate/sitorgate/core/station"
	"github.com/sitorgate/sitorgate/internal/pause"
	"github.com/sitorgate/sitorgate/internal/testkit"
)

// These are the worked examples of RD 31.64.22-94, read as docs/telegrams.md says.

func moscow(t *testing.T, stamp string) *centre {
	t.Parallel()
	c := newCentre(t, "МСК", "АРХ МАА АМА", "МРМ МЗА ЗМА", "ЛНГ МЛА ЛМА", "НВР МНА НМА СОЧ ТПС", "ВЛД МВА ВМА НХД", "ХЛМ МХА ХМА",
		"ПТР МПА ПМА", "ТКИ МБМ БММ", "РГА МРА РМА", "МСК ЦУА УЦА", "ЦГН ЦГА ГЦА", "СУП СУА УСА", "ЦКУ ЦКА КЦА").at(stamp).watchingNumbers()
	c.config.Groups = []Group{{"РЬЦЗ", []string{"АРХ", "ЛНГ", "ВЛД", "НХД", "ХЛМ"}}, {"ВЬЦЗ", []string{"РЬЦЗ", "РГА"}}, {"4КБ", []string{"UFGE", "UNUN"}}}
	return c
}

func TestClause4_6_ACancelledNumberIsUsedAgain(t *testing.T) {
	c := moscow(t, "9405221125").start()
	c.connect("АРХ").sends("ЗЦЗЦ 001|МРМ|ОШИБ ММММ|ЗЦЗЦ 001|АРХ|ВЕРНО|НННН").gets("ЗЦЗЦ МАА001 05221125 АМА001|ФФ АРХ|ВЕРНО|НННН")
}

func TestClause4_9_Acknowledgement(t *testing.T) {
	c := moscow(t, "9408241128")
	c.config.Lines[10].WatchNumbers = false
	c.start().counted("ЦГА028").connect("ЦГН").sends("ЗЦЗЦ 023|АРХ|ТЕКСТ|НННН").
		gets("ЗЦЗЦ ЦГА029 08241128 МСКМХ000|ФФ ЦГН|+++ MESSAGE ГЦА 023 RCD OK|НННН")
}

func TestClause5_6_TheOutgoingHeading(t *testing.T) {
	const text = "АРХАНГЕЛЬСК 1831 10 22 1110|СРОЧНАЯ МОСКВА ЦШРМ|ВРУЧЕНИЕ ВАШЕГО 1291 ПОДТВЕРЖДАЮ|2202 ШРСМ"
	c := moscow(t, "9405221125").start().counted("ЦУА230")
	c.connect("АРХ").sends("ЗЦЗЦ 102|ДД МСКЦШРМ|" + text + "|НННН")
	c.connect("МСК").gets("ЗЦЗЦ ЦУА231 05221125 АМА102|ДД МСКЦШРМ|" + text + "|НННН")
}

func TestClause6_3_TheSubscriberLeadsTheNumbers(t *testing.T) {
	c := moscow(t, "9405050949").start().counted("МВА014", "ВМА002")
	c.connect("ВЛД").sends("ЗЦЗЦ 005|АРХ|ТЕКСТ|НННН").gets("ЗЦЗЦ МВА015 05050949 МСКМХ000|ФФ ВЛД|+++ 05050949 ВМА EXP 003 RCV005|НННН").
		sends("ЗЦЗЦ 006|ВЛД|СЕБЕ|НННН").getsOneWith("МВА016", "СЕБЕ")
}

func TestClause2_4_2_NumbersStartAgainAfter999AndAtMidnight(t *testing.T) {
	c := moscow(t, "9405052358").start().counted("МВА998", "ВМА998")
	line := c.connect("ВЛД").sends("ЗЦЗЦ 999|ВЛД|А|НННН ЗЦЗЦ 001|ВЛД|Б|НННН").getsOneWith("МВА999 05052358 ВМА999").getsOneWith("МВА001 05052358 ВМА001")
	c.at("9405060001")
	line.sends("ЗЦЗЦ 001|ВЛД|В|НННН").getsOneWith("МВА001 05060001 ВМА001")
}

func TestClause6_4_TheHourlyCheck(t *testing.T) {
	c := moscow(t, "9404181400").start().counted("МЗА017", "ЗМА020")
	line := c.connect("МРМ")
	c.at("9404181500")
	line.gets("ЗЦЗЦ МЗА018 04181500 МСКМХ000|ФФ МРМ|+++ 04181500 ЗМА LR020 МЗА LS 017|НННН")
}

func TestClause6_5_Restart(t *testing.T) {
	c := moscow(t, "9405242130").start().counted("МВА730", "ВМА523")
	c.connect("ВЛД").sends("ЗЦЗЦ 524|ВЛД|ТЕКСТ|НННН").getsOneWith("МВА731")
	c.stop()
	c.at("9405242140").start().connect("ВЛД").gets("ЗЦЗЦ МВА732 05242140 МСКМХ000|ФФ ВЛД|SYSTEM RESTART ВМА LR524 МВА LS731|НННН")
}

func TestClause6_6_PriorityOrder(t *testing.T) {
	c := moscow(t, "9405151119").start()
	c.connect("АРХ").sends("ЗЦЗЦ 001|ЛЛ МРМ|А|НННН ЗЦЗЦ 002|ДД МРМ|Б|НННН ЗЦЗЦ 003|ФФ МРМ|В|НННН ЗЦЗЦ 004|СС МРМ|Г|НННН ЗЦЗЦ 005|ДД МРМ АРХ|Д|НННН").next()
	c.connect("МРМ").getsOneWith("АМА004").getsOneWith("АМА002").getsOneWith("АМА005").getsOneWith("АМА003").getsOneWith("АМА001")
}

func TestClause6_7_ABadAddressIsReturned(t *testing.T) {
	c := moscow(t, "9405151119").start().counted("МПА019")
	c.connect("ПТР").sends("ЗЦЗЦ 006|ДД ПТСШРСМ|текст сообщения|НННН").
		gets("ЗЦЗЦ МПА020 05151119 ПМА006 INV ADS|ДД ПТРRJ|INV ADS|006|ДД ПТСШРСМ|текст сообщения|НННН").
		sends("ЗЦЗЦ 007|ДД ПТР ПТС|А|НННН").getsOneWith("|INV ADS ПТС|007|").
		sends("ЗЦЗЦ 8|ПТР|А|НННН").getsOneWith("ПМА000 INV NR", "001 TO 999")
}

func TestClause7_1_NoEndBeforeTheNextStart(t *testing.T) {
	c := moscow(t, "9405061007").start().counted("МАА013")
	c.connect("АРХ").sends("ЗЦЗЦ 002|ЛЛ ЛНГКСУ|ПРОШУ АННУЛИРОВАТЬ НАШУ ...|ЗЦЗЦ 003").
		gets("ЗЦЗЦ МАА014 05061007 АМА002 NO EOM|ДД АРХRJ|... NO EOM|ЛЛ ЛНГКСУ|ПРОШУ АННУЛИРОВАТЬ НАШУ ...|НННН")
}

func TestClause7_2_APauseOf180Seconds(t *testing.T) {
	t.Parallel()
	c := newCentre(t, "МСК", "ЦУС ЦУА УЦА", "МРМ МЗА ЗМА").at("9405051159").start().counted("ЦУА029")
	line := c.connect("ЦУС").sends("ЗЦЗЦ 006|ФФ МРМЧМ|ТЕКСТ|")
	testkit.Eventually(t, "the start", func() (typing bool) {
		c.lines[0].locked(func() { typing = c.lines[0].session.typing })
		return typing
	})
	c.at("9405051202")
	pause.For(t.Context(), 2*tick) // 180 s is allowed
	c.at("9405051203")
	line.gets("ЗЦЗЦ ЦУА030 05051203 УЦА006 NO EOM|ДД ЦУСRJ|... NO EOM|ФФ МРМЧМ|ТЕКСТ|TIME OUT|НННН")
}

func TestClause7_3_TwentyBreaksAndTheRepeat(t *testing.T) {
	c := moscow(t, "8812260235").start().counted("ЛМА006")
	text := strings.Repeat("А", 239)
	sender := c.connect("ЛНГ").sends("ЗЦЗЦ 007|ЛЛ НХДШРСМ|" + text + "|НННН")
	testkit.Eventually(t, "the queue", func() bool {
		queued, _ := c.station.Store().QueuedFor("telex:ВЛД", 1)
		return len(queued) == 1
	})
	c.at("8812260240")
	for attempt := range 20 {
		cut := newBrokenPort()
		c.lines[4].serve(cut)
		testkit.Contains(t, cut.written, fmt.Sprintf("МВА%03d", attempt+1))
		testkit.Equal(t, strings.Contains(cut.written, "ЛЛ НХДШРСМ\nPOSSIBLE DUPLICATE MESSAGE\nААА"), attempt > 0) // § 6.5.2
	}
	sender.gets("ЗЦЗЦ МЛА001 12260240 МСКМХ000|ФФ ЛНГ|+++ -12260240-|BCT ЛМА007 8812260235 (239) ЛМА ЛНГ|ЛМА007 8812260235 NOT SENT ... MAX ATTEMPT|BCT НХДШРСМ|НННН").
		sends("ЗЦЗЦ 008|МСКМХ|RRR|I ЛМА 7 НХДШРСМ|НННН").getsOneWith("1 MSGS RETRIEVED")
	c.connect("ВЛД").gets("ЗЦЗЦ МВА021 12260240 ЛМА007|ЛЛ НХДШРСМ|POSSIBLE DUPLICATE MESSAGE|RRR-001 ЛНГ ЛМА007 12260235|" + text + "|НННН")
}

func TestClause7_4_FiveMinutesForTheHighestPriority(t *testing.T) {
	c := moscow(t, "8901160837").start().counted("ЛМА020")
	text := strings.Repeat("А", 434)
	sender := c.connect("ЛНГ").sends("ЗЦЗЦ 021|СС ВЛДЧШМ ЛНГ|" + text + "|НННН").getsOneWith("ЛМА021")
	c.at("8901160842")
	const report = "|+++ 01160842|FLA ЛМА021 8901160837 (434) ЛМА ЛНГ|ЛМА021 8901160837|NOT SENT .... TIME OUT FLA ВЛДЧШМ|НННН"
	sender.gets("ЗЦЗЦ МЛА002 01160842 МСКМХ000|ФФ ЛНГ" + report)
	c.connect("СУП").gets("ЗЦЗЦ СУА001 01160842 МСКМХ000|ФФ МСКСУП" + report)
	// A mailbox goes by the station's own clock, by which the five minutes are long past.
	sender.sends("ЗЦЗЦ 022|СС MCKUNUN|А|НННН").getsOneWith("NOT SENT .... TIME OUT FLA МСКUNUN")
}

func TestClause8_2_2_EveryFormOfRRR(t *testing.T) {
	c := moscow(t, "9312250900").start()
	sender, line := c.connect("АРХ"), c.connect("ЦГН")
	traffic := func(stamp string, count int) {
		c.at(stamp)
		line.getsOneWith(" LR") // the hourly check is number 001
		for i := range count {
			sender.sends(fmt.Sprintf("ЗЦЗЦ 001|ЦГН|ТЕКСТ %d ЗА %s|НННН", i+2, stamp))
			line.getsOneWith(fmt.Sprintf("ЦГА%03d", i+2))
		}
	}
	ask := func(request, count string, texts ...string) {
		t.Helper()
		c.counted("ГЦА124")
		line.sends("ЗЦЗЦ 125|" + request + "|НННН").getsOneWith(" " + count + " RETRIEVED")
		for _, text := range texts {
			line.getsOneWith("ФФ ЦГН|POSSIBLE DUPLICATE MESSAGE|RRR-", "ТЕКСТ "+text)
		}
	}
	series := func(first, last int, stamp string) (texts []string) {
		for i := first; i <= last; i++ {
			texts = append(texts, fmt.Sprint(i, " ЗА ", stamp))
		}
		return texts
	}
	traffic("9312251000", 2)
	traffic("9401031000", 1)
	ask("МСКMX|RRR|931225 ЦГА 2", "1 MSGS", "2 ЗА 931225")
	ask("МСКMX|RRR|1225 ЦГА 3", "1 MSGS", "3 ЗА 931225")
	traffic("9405101039", 24)
	c.counted("ЦГА016", "ГЦА124", "RRR268")
	line.sends("ЗЦЗЦ 125|ДД МСКМХ|RRR|ЦГА025|НННН").gets("ЗЦЗЦ ЦГА017 05101039 МСКМХ000|ФФ ЦГН|ГЦА0510125 05101039 ЦГН|+++ 05101039 RRR-269 1 MSGS RETRIEVED|НННН").
		getsOneWith("ТЕКСТ 25")
	ask("ДД МСКMX|RRR|ЦГА 2 16", "15 MSGS", series(2, 16, "940510")...)
	traffic("9405130900", 30)
	ask("ДД МСКMX|RRR|ЦГА 2 18", "17 MSGS", series(2, 18, "940513")...)
	ask("МСКMX|RRR|ЦГА001", "0MSG") // a service telegram
	traffic("9405271200", 0)
	ask("МСКMX|RRR|0513 ЦГА 5 7", "3 MSGS", series(5, 7, "940513")...)
	ask("МСКMX|RRR ЦГА 05130800 05131000", "20 MSGS", series(2, 21, "940513")...)
	ask("МСКMX|RRR|0510 ЦГА 5 7", "0MSG") // more than 15 days ago
	c.counted("ГЦА124")
	line.sends("ЗЦЗЦ 125|МСКMX|RRR|0513 АМА 1|НННН").getsOneWith("INV CMD. АМА IS NOT A ROUTING INDEX OF YOURS")
}

func TestClause8_2_3_TheFormOfARepeat(t *testing.T) {
	const text = "ТХ ПРИДНЕПРОВСК 105 9 0905 2400=|РАДИО НОВОРОССИЙСК ШРСМ=|092200 ДПР 111/21 ЩСЛ=|ШРМ ПЕТРОВ-"
	c := moscow(t, "9405100006").start().counted("МНА003", "НМА001", "RRR281")
	line := c.connect("НВР").sends("ЗЦЗЦ 002|ФФ НВРШРСМ|" + text + "|НННН").getsOneWith("МНА004")
	c.at("9405101132")
	line.getsOneWith("LR002")
	c.counted("МНА018")
	line.sends("ЗЦЗЦ 003|МСКМХ|RRR|МНА004|НННН").getsOneWith("RRR-282").
		gets("ЗЦЗЦ МНА020 05101132 НМА002|ФФ НВРШРСМ|POSSIBLE DUPLICATE MESSAGE|RRR-282 НВР МНА004 05100006|" + text + "|НННН")
}

func TestClause8_2_5_TheTestText(t *testing.T) {
	c := moscow(t, "9405151018").start().counted("АМА034")
	test := c.connect("АРХ").sends("ЗЦЗЦ 035|МСКMX|000 тест|НННН").next()
	testkit.Contains(t, test, "|СС АРХ|В ЧАЩАХ ЮГА")
	if seconds := float64(len([]rune(test))) * 0.15; seconds < 150 || seconds > 210 {
		t.Errorf("it lasts %.0f s at 50 Bd", seconds)
	}
}

func TestClause8_2_7_DialogueMode(t *testing.T) {
	c := moscow(t, "9405101217").start()
	chief, line, other := c.connect("СУП"), c.connect("АРХ"), c.connect("МРМ")
	other.sends("ЗЦЗЦ 001|МСКМХ|CNX АРХ|НННН").getsOneWith("+++ CNX АРХ NA")
	chief.sends("ЗЦЗЦ 001|МСКМХ|CNX АРХ|НННН")
	testkit.Equal(t, line.until("\r\n"), "CNX 05101217 СУП")
	testkit.Equal(t, chief.until("\r\n"), "CNX 05101217 АРХ")
	other.sends("ЗЦЗЦ 002|АРХ МРМ|ЖДЕТ|НННН").next()
	chief.sends("КАК ПРИЕМ|")
	testkit.Equal(t, line.until("\r\n"), "КАК ПРИЕМ")
	_, err := c.Connect(t.Context(), "АРХ", station.LinkInfo{})
	testkit.Equal(t, err, error(station.Busy))
	c.at("9405101218")
	line.sends("ХОРОШО НННН|ЗЦЗЦ 001|МРМ|СЛЕДОМ|НННН")
	other.getsOneWith("СЛЕДОМ")
	testkit.Equal(t, chief.until("+++ CNX ENDS 05101218\r\n"), "ХОРОШО ||")
	testkit.Equal(t, line.until("+++ CNX ENDS 05101218\r\n"), "|")
	line.getsOneWith("ЖДЕТ")
}

func TestClause8_2_10_TheTime(t *testing.T) {
	moscow(t, "9305151018").start().counted("МБМ011").connect("ТКИ").sends("ЗЦЗЦ 001|ФФ МСКMX|TIM|НННН").
		gets("ЗЦЗЦ МБМ012 05151018 МСКМХ000|ФФ ТКИ|БММ0515001 05151018 ТКИ|+++ 93/05/15 10:18 МСК|НННН")
}

func TestClauses8And9_EachLineGetsOnlyItsOwnAddresses(t *testing.T) {
	for _, example := range []struct {
		clause, addresses, text string
		copies                  map[string]string
	}{
		{"2.5", "ФФ ВЛДЧШМ МРМЧШМ ХЛМЧШМ -|ЛНГЧШМ", "А", map[string]string{"ВЛД": "ФФ ВЛДЧШМ", "МРМ": "ФФ МРМЧШМ", "ХЛМ": "ФФ ХЛМЧШМ", "ЛНГ": "ФФ ЛНГЧШМ"}},
		{"2.8", "ФФ HBPUZRX", "А", map[string]string{"НВР": "ФФ НВРUZRX"}},
		{"8.2.2", "МСКСУП", "ПРОШУ ПОВТОРИТЬ ЦГА2 ПО ЦГА18", map[string]string{"СУП": "ФФ МСКСУП"}},
		{"8.2.4", "ФФ НВРСУП", "16 1136 ВЫШЕЛ СТРОЯ ПРИЕМНЫЙ АППАРАТ ЗАМЕНЫ НЕТ ВОССТА-|НОВЛЕНИИ СООБЩУ", map[string]string{"НВР": "ФФ НВРСУП"}},
		{"8.2.5", "ФФ ВЛДСУП", "ПРОШУ РЕЖИМ ДИАЛОГА ПРОВЕРКИ КАНАЛА", map[string]string{"ВЛД": "ФФ ВЛДСУП"}},
		{"8.3.4.1", "СС АРХ", "АМА346 05062059 принята 05062103", map[string]string{"АРХ": "СС АРХ"}},
		{"8.3.4.2", "ФФ НВРШРСМ", "СЖЦ НМА314/387 221651 ЗАСЫЛКА ЩТА", map[string]string{"НВР": "ФФ НВРШРСМ"}},
		{"8.3.4.2", "ФФ МСКЦКУ", "СЖЦ СООБЩЕНИЮ ПОЛУЧАТЕЛЯ ВАШЕЙ УЦА321/549", map[string]string{"ЦКУ": "ФФ МСКЦКУ"}},
		{"9.3.1", "ЛЛ АРХЧШМ", "МУРМАНСК 2912 11 24 0831|2403 ЧШМ-", map[string]string{"АРХ": "ЛЛ АРХЧШМ"}},
		{"9.3.2", "ДД ХЛМЧЗМ ПТРЧЗМ", "А", map[string]string{"ХЛМ": "ДД ХЛМЧЗМ", "ПТР": "ДД ПТРЧЗМ"}},
		{"9.3.2", "ЛЛ НВРПМ ТПСПМ СОЧПМ", "А", map[string]string{"НВР": "ЛЛ НВРПМ ТПСПМ СОЧПМ"}},
		{"9.3.2.2", "ЛЛ ПТРШРСМ ПТРШРБМ", "А", map[string]string{"ПТР": "ЛЛ ПТРШРСМ ПТРШРБМ"}},
		{"9.3.2.2", "ЛЛ МСКЦДМ МСКСФГ", "А", map[string]string{"МСК": "ЛЛ МСКЦДМ МСКСФГ"}},
		// § 10.12: each of these centres is to use its own list too.
		{"9.3.3.1", "ЛЛ ВЬЦЗ", "А", map[string]string{
			"АРХ": "ЛЛ АРХВЬЦЗ-МСК", "ЛНГ": "ЛЛ ЛНГВЬЦЗ-МСК", "ВЛД": "ЛЛ ВЛДВЬЦЗ-МСК НХД", "ХЛМ": "ЛЛ ХЛМВЬЦЗ-МСК", "РГА": "ЛЛ РГАВЬЦЗ-МСК",
		}},
		{"9.3.3.2", "ЛЛ РЬЦЗ-ВЛД", "А", map[string]string{
			"АРХ": "ЛЛ АРХРЬЦЗ-ВЛД-МСК", "ЛНГ": "ЛЛ ЛНГРЬЦЗ-ВЛД-МСК", "ВЛД": "ЛЛ НХД", "ХЛМ": "ЛЛ ХЛМРЬЦЗ-ВЛД-МСК",
		}},
		{"9.3.3.2", "РЬЦЗ - ВЛД - ЛНГ - АРХ", "А", map[string]string{"ВЛД": "ЛЛ НХД", "ХЛМ": "ЛЛ ХЛМРЬЦЗ-ВЛД-ЛНГ-АРХ-МСК"}},
		{"9.3.3.3", "СС МСКСС4КБ", "А", map[string]string{"ЦКУ": "СС МСКСС4КБ"}},
		{"9.3.3.3", "ЛЛ ВЛД4КН", "А", map[string]string{"ВЛД": "ЛЛ ВЛД4КН"}},
		{"9.3.3.3", "ЛЛ МСК4КБ", "А", map[string]string{"UFGE": "", "UNUN": ""}},
		{"10.13", "ДД Контроль МСКUFGE", "А", map[string]string{"UFGE": "", "ЦКУ": "ДД КОНТРОЛЬ МСКUFGE"}},
		{"10.13", "ДД Контроль ВЛДUZRX", "А", map[string]string{"ВЛД": "ДД КОНТРОЛЬ ВЛДUZRX"}},
	} {
		t.Run(example.clause, func(t *testing.T) {
			c := moscow(t, "9410081500").start()
			c.connect("ТКИ").sends("ЗЦЗЦ 001|" + example.addresses + "|" + example.text + "|НННН")
			var queued []core.Delivery
			testkit.Eventually(t, "the copies", func() bool {
				queued, _ = c.station.Store().DeliveriesOf(1)
				return len(queued) > 0
			})
			testkit.Equal(t, len(queued), len(example.copies))
			for line, addresses := range example.copies {
				if addresses == "" {
					testkit.Equal(t, c.mailbox(line)[0].Text, example.text)
				} else {
					c.connect(line).getsOneWith(" БММ001|" + addresses + "|" + example.text + "|НННН")
				}
			}
		})
	}
}
