// Package host is the child process that runs one Lua script as a plugin.
package host

import (
	"cmp"
	"context"
	"encoding/json"

	lua "github.com/yuin/gopher-lua"

	"github.com/sitorgate/sitorgate/plugins/sdk"
	"github.com/sitorgate/sitorgate/scripts/internal/lua51"
	"github.com/sitorgate/sitorgate/scripts/internal/supply"
)

// A Program is what the station hands the host to run.
type Program struct {
	File   string
	Source string
	Memory uint64 // bytes; zero for the default
	Grants Grants
	Supply supply.Address
}

// A host binds one script to the station.
type host struct {
	plugin   sdk.Plugin
	station  *sdk.Station
	program  Program
	supply   *supply.Client
	vm       *vm
	handlers map[string][]*lua.LFunction // by hook name
	loaded   bool
}

// Serve runs until the station stops it or dies.
func Serve() {
	h := &host{handlers: map[string][]*lua.LFunction{}}
	h.plugin.Load = h.load
	sdk.Serve(&h.plugin)
}

func (h *host) load(ctx context.Context, station *sdk.Station) error {
	h.station = station
	if err := json.Unmarshal(station.Program(), &h.program); err != nil {
		return err
	}
	h.supply = supply.Dial(h.program.Supply)
	h.vm = newVM(h.supply, limitMemory(cmp.Or(h.program.Memory, defaultMemory)))
	return h.vm.run(ctx, func(state *lua.LState) error {
		if err := h.installAPI(state); err != nil {
			return err
		}
		chunk, err := lua51.Compile(state, h.program.File, h.program.Source)
		if err != nil {
			return err
		}
		_, err = call(state, chunk)
		h.loaded = true
		return err
	})
}
