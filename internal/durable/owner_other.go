//go:build !unix

package durable

import "os"

func copyOwner(*os.File, os.FileInfo) {}
