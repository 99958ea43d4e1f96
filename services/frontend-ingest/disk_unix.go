//go:build linux || darwin

package ingest

import "syscall"

// freePercent returns how much of a folder's disk is free, or -1.
func freePercent(dir string) int {
	var disk syscall.Statfs_t
	if syscall.Statfs(dir, &disk) != nil || disk.Blocks == 0 {
		return -1
	}
	return int(100 * disk.Bavail / disk.Blocks)
}
