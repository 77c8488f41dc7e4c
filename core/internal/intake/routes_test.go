package intake

import (
	"testing"

	"github.com/sitorgate/sitorgate/core"
	"github.com/sitorgate/sitorgate/internal/testkit"
)

func TestRouteConditions(t *testing.T) {
	message := core.Message{
		Kind: core.KindNavtex, Source: "mf", From: "364775427", Subject: "EB01", Text: "GALE\nWARNING", Tags: []string{"wx"},
		Navtex: &core.Navtex{Station: "E", Subject: "*"},
	}
	for want, routes := range map[bool][]Route{
		true:  {{}, {Kind: core.KindNavtex, Source: "MF", From: "3647*", Subject: "e*1"}, {Contains: "gale warning", Tag: "WX"}, {NavtexStations: "GE", NavtexSubjects: "D"}},
		false: {{Kind: core.KindARQ}, {Source: "m"}, {Addressee: "1*"}, {Contains: "STORM"}, {Tag: "w"}, {NavtexStations: "G"}},
	} {
		for _, route := range routes {
			if route.matches(&message) != want {
				t.Errorf("%+v: want %v", route, want)
			}
		}
	}
	testkit.Equal(t, (&Route{NavtexSubjects: "A"}).matches(&core.Message{}), false)
}
