package audio

import (
	"fmt"
	"testing"

	"github.com/sitorgate/sitorgate/internal/testkit"
)

func TestChoosingDevicesByName(t *testing.T) {
	devices := []Device{
		{Name: "HDMI (hw:0,3)", Outputs: 2}, {Name: "USB Audio CODEC (hw:1,0)", Inputs: 2, Outputs: 2},
		{Name: "USB PnP+ (hw:2,0)", Inputs: 1, Outputs: 2}, {Name: "pulse", Inputs: 32, Outputs: 32, DefaultInput: true, DefaultOutput: true},
	}
	for name, want := range map[string]string{
		"codec": "1 1 <nil>", "hw:2,0": "2 2 <nil>", "PnP+": "2 2 <nil>", "default": "3 3 <nil>", "codec+hdmi": "1 0 <nil>",
		"USB": "give more of the name", "HDMI": `no sound input is called "HDMI"`,
	} {
		input, output, err := chooseDevices(devices, name, false)
		testkit.Contains(t, fmt.Sprint(input, output, err), want)
	}
}
