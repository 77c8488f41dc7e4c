//go:build !linux

package audio

import "os"

func pipeSize(*os.File) int { return 0 }
