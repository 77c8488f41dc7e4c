package mqtt

import (
	"errors"
	"fmt"
	"slices"
	"strings"
	"unicode"
	"unicode/utf8"
)

// These are the levels below the station's Topic.
const (
	statusLevel   = "status"
	healthLevel   = "health"
	warningsLevel = "warnings"
	messagesLevel = "messages"
)

func (c Config) topic(levels ...string) string { return c.Topic + "/" + strings.Join(levels, "/") }

// messageTopic is where a message goes whose address names no topic.
func (c Config) messageTopic(m payload) string {
	if m.Navtex == nil {
		return c.topic(messagesLevel, string(m.Kind))
	}
	return c.topic(messagesLevel, string(m.Kind), letterLevel(m.Navtex.Station), letterLevel(m.Navtex.Subject))
}

// letterLevel is the only way by which what came by air gets into a topic.
func letterLevel(letter string) string {
	if len(letter) == 1 && letter >= "A" && letter <= "Z" {
		return letter
	}
	return "unknown"
}

// CheckTopic refuses a topic that cannot be published to (MQTT 3.1.1, 1.5.3 and 4.7), and one with an empty level, which is seldom meant.
func CheckTopic(topic string) error {
	const longest = 256 // bytes
	switch {
	case len(topic) > longest:
		return fmt.Errorf("a topic may have %d bytes at most", longest)
	case strings.ContainsAny(topic, "+#"):
		return fmt.Errorf("%q cannot be a topic: + and # are for subscribing", topic)
	case strings.HasPrefix(topic, "$"):
		return fmt.Errorf("%q cannot be a topic: those that start with $ are the broker's", topic)
	case !utf8.ValidString(topic), strings.ContainsFunc(topic, func(r rune) bool { return !unicode.IsPrint(r) }):
		return fmt.Errorf("%q cannot be a topic: it has a character that does not print", topic)
	case slices.Contains(strings.Split(topic, "/"), ""):
		return fmt.Errorf(`%q cannot be a topic: write it as "boat/navtex", with a name on both sides of each /`, topic)
	}
	return nil
}

// checkTarget keeps a message from passing for the station's state, or for a device's description.
func (c Config) checkTarget(target string) error {
	switch {
	case target == "":
		return nil
	case slices.Contains([]string{c.topic(statusLevel), c.topic(healthLevel), c.topic(warningsLevel)}, target):
		return fmt.Errorf(`%s holds the station's state: choose another topic, or write just "mqtt:"`, target)
	case c.DiscoveryPrefix != "" && strings.HasPrefix(target, c.DiscoveryPrefix+"/"):
		return errors.New(c.DiscoveryPrefix + `/ is for Home Assistant's discovery: choose another topic, or write just "mqtt:"`)
	}
	return CheckTopic(target)
}
