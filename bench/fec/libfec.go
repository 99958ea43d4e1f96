//go:build unix

package main

import (
	"bytes"
	_ "embed"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strconv"
	"time"

	"github.com/perigee-ground/perigee/pkg/ccsds/coding"
)

//go:embed libfec/driver.c
var driverSource []byte

// buildDriver compiles the libfec driver into dir and returns its path.
func buildDriver(dir string) (string, error) {
	path := filepath.Join(dir, "driver")
	cc := exec.Command("cc", "-O2", "-o", path, "-x", "c", "-", "-lfec")
	cc.Stdin = bytes.NewReader(driverSource)
	if output, err := cc.CombinedOutput(); err != nil {
		return "", fmt.Errorf("build the libfec driver (on Debian: apt-get install gcc libfec-dev): %w\n%s", err, output)
	}
	return path, nil
}

// runLibfec decodes the stream with libfec. Markers, randomising and
// interleaving are undone here, outside the time that it is charged.
func runLibfec(driver string, stream []byte) (result, error) {
	count := len(stream) / caduLength
	words := make([]byte, 0, count*blockLength)
	for cadu := range slices.Chunk(stream, caduLength) {
		block := bytes.Clone(cadu[markerLength:])
		coding.Randomize(block)
		for word := range interleave {
			for i := word; i < blockLength; i += interleave {
				words = append(words, block[i])
			}
		}
	}

	cmd := exec.Command(driver, strconv.Itoa(count*interleave), strconv.Itoa(virtualFill))
	cmd.Stdin, cmd.Stderr = bytes.NewReader(words), os.Stderr
	output, err := cmd.Output()
	if err != nil {
		return result{}, fmt.Errorf("run libfec: %w", err)
	}
	var r result
	var nanoseconds int64
	if _, err := fmt.Sscan(string(output[min(len(words), len(output)):]), &nanoseconds, &r.corrected); err != nil {
		return result{}, fmt.Errorf("read libfec's totals: %w", err)
	}
	r.elapsed = time.Duration(nanoseconds)
	for block := range slices.Chunk(output[:len(words)], blockLength) {
		for i := range frameLength {
			r.frames = append(r.frames, block[i%interleave*codewordLength+i/interleave])
		}
	}
	return r, nil
}
