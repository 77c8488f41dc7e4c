// Package hooks holds a station's extensions, in the order that their hooks run.
package hooks

import (
	"context"
	"iter"
	"log/slog"
)

// An Extension has a hook for each hook interface that it also implements.
type Extension interface{ Name() string }

// A List is all of a station's.
type List []Extension

// Each yields the name and the hook of each extension that implements H.
func Each[H any](list List) iter.Seq2[string, H] {
	return func(yield func(string, H) bool) {
		for _, extension := range list {
			if hook, ok := extension.(H); ok && !yield(extension.Name(), hook) {
				return
			}
		}
	}
}

// Failed logs a hook's error, unless the station's own stop caused it.
func Failed(ctx context.Context, log *slog.Logger, extension, hook string, err error) {
	if ctx.Err() == nil {
		log.Error("hook failed", "extension", extension, "hook", hook, "error", err)
	}
}
