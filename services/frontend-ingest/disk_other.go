//go:build !linux && !darwin

package ingest

func freePercent(string) int { return -1 }
