//go:build !linux

package ingest

import "os"

// isOpenForWriting cannot be told here, so only the settling time protects a file.
func isOpenForWriting(*os.File) bool { return false }
