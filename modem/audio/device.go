package audio

import (
	"fmt"
	"slices"
	"strings"
)

// A Device is a sound card, or a sound server's stand-in for one.
type Device struct {
	Name    string  `json:"name"`
	Inputs  int     `json:"inputs"`
	Outputs int     `json:"outputs"`
	Rate    float64 `json:"rate"` // its default
	// DefaultInput and DefaultOutput mark the system's choice.
	DefaultInput  bool `json:"default_input"`
	DefaultOutput bool `json:"default_output"`
}

// chooseDevices takes one name for both directions, or "INPUT+OUTPUT".
func chooseDevices(devices []Device, name string, receiveOnly bool) (input, output int, err error) {
	inputName, outputName, split := strings.Cut(name, "+")
	if !split || slices.ContainsFunc(devices, func(d Device) bool { return strings.Contains(d.Name, name) }) {
		inputName, outputName = name, name
	}
	input, err = chooseDevice(devices, inputName, "input", func(d Device) (bool, bool) { return d.Inputs > 0, d.DefaultInput })
	if err != nil || receiveOnly {
		return input, -1, err
	}
	output, err = chooseDevice(devices, outputName, "output", func(d Device) (bool, bool) { return d.Outputs > 0, d.DefaultOutput })
	return input, output, err
}

// chooseDevice takes a whole name, or any part of one that only one device has.
func chooseDevice(devices []Device, name, direction string, role func(Device) (able, isDefault bool)) (int, error) {
	var all, matching []string
	match := -1
	for i, device := range devices {
		able, isDefault := role(device)
		switch {
		case !able:
			continue
		case device.Name == name, isDefault && (name == "" || name == "default"):
			return i, nil
		case strings.Contains(strings.ToLower(device.Name), strings.ToLower(name)):
			match, matching = i, append(matching, device.Name)
		}
		all = append(all, device.Name)
	}
	switch {
	case len(matching) == 1:
		return match, nil
	case len(matching) > 1:
		return 0, fmt.Errorf("%q could be any of the sound %ss %q: give more of the name", name, direction, matching)
	case len(all) == 0:
		return 0, fmt.Errorf("no sound %s was found: check that the card is plugged in, that no other program is using it, and that this user is in the group audio", direction)
	}
	return 0, fmt.Errorf("no sound %s is called %q: there are %q (a card that another program is using is not listed)", direction, name, all)
}
