package lua51

import (
	"fmt"
	"strconv"
	"strings"
	"time"
)

var (
	// goLayouts are the conversions that Go's own layouts can do.
	goLayouts = map[byte]string{
		'a': "Mon", 'A': "Monday", 'b': "Jan", 'h': "Jan", 'B': "January", 'd': "02", 'e': "_2", 'H': "15", 'I': "03",
		'j': "002", 'm': "01", 'M': "04", 'p': "PM", 'P': "pm", 'S': "05", 'y': "06", 'z': "-0700", 'Z': "MST",
	}
	// shorthands are those that stand for others, in the C locale.
	shorthands = map[byte]string{
		'c': "%a %b %e %T %Y", 'D': "%m/%d/%y", 'x': "%m/%d/%y", 'F': "%Y-%m-%d",
		'r': "%I:%M:%S %p", 'R': "%H:%M", 'T': "%H:%M:%S", 'X': "%H:%M:%S", 'n': "\n", 't': "\t",
	}
)

// strftime is that of glibc in the C locale. Like lua5.1, it takes one letter after each % and no flags.
func strftime(layout string, moment time.Time) string {
	var result strings.Builder
	for {
		plain, rest, _ := strings.Cut(layout, "%")
		if rest == "" {
			return result.String() + layout
		}
		result.WriteString(plain)
		result.WriteString(convertTime(rest[0], moment))
		layout = rest[1:]
	}
}

func convertTime(letter byte, moment time.Time) string {
	if layout, known := goLayouts[letter]; known {
		return moment.Format(layout)
	}
	if layout, known := shorthands[letter]; known {
		return strftime(layout, moment)
	}
	const week, century, halfDay = 7, 100, 12
	sinceSunday := int(moment.Weekday())
	sinceMonday := (sinceSunday + week - 1) % week
	isoYear, isoWeek := moment.ISOWeek()
	switch letter {
	case 'Y':
		return strconv.Itoa(moment.Year())
	case 'C':
		return strconv.Itoa(moment.Year() / century)
	case 'G':
		return strconv.Itoa(isoYear)
	case 'g':
		return fmt.Sprintf("%02d", isoYear%century)
	case 'V':
		return fmt.Sprintf("%02d", isoWeek)
	case 'U':
		return fmt.Sprintf("%02d", (moment.YearDay()-1-sinceSunday+week)/week)
	case 'W':
		return fmt.Sprintf("%02d", (moment.YearDay()-1-sinceMonday+week)/week)
	case 'u':
		return strconv.Itoa(sinceMonday + 1)
	case 'w':
		return strconv.Itoa(sinceSunday)
	case 'k':
		return fmt.Sprintf("%2d", moment.Hour())
	case 'l':
		return fmt.Sprintf("%2d", (moment.Hour()+halfDay-1)%halfDay+1)
	case 's':
		return strconv.FormatInt(moment.Unix(), 10)
	case '%':
		return "%"
	}
	return string([]byte{'%', letter})
}
