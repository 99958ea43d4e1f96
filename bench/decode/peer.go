//go:build unix

package main

import (
	_ "embed"
	"encoding/json"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"time"
)

const peerVersion = "6.1.2"

//go:embed peer.py
var peerScript string

// installPeer returns a Python that has space_packet_parser. It lives in the
// user's cache folder, and is made on first use.
func installPeer() (python string, err error) {
	cache, err := os.UserCacheDir()
	if err != nil {
		return "", err
	}
	venv := filepath.Join(cache, "perigee", "space_packet_parser-"+peerVersion)
	python = filepath.Join(venv, "bin", "python")
	if exec.Command(python, "-c", "import space_packet_parser").Run() == nil {
		return python, nil
	}
	fmt.Fprintf(os.Stderr, "installing space_packet_parser %s in %s\n", peerVersion, venv)
	for _, command := range []*exec.Cmd{
		exec.Command("python3", "-m", "venv", venv),
		exec.Command(python, "-m", "pip", "install", "--quiet", "space_packet_parser=="+peerVersion),
	} {
		if output, err := command.CombinedOutput(); err != nil {
			return "", fmt.Errorf("%s: %w\n%s", command, err, output)
		}
	}
	return python, nil
}

func measurePeer(python, database, packets string, duration time.Duration) (pass, error) {
	command := exec.Command(python, "-c", peerScript, database, packets, fmt.Sprint(duration.Seconds()))
	command.Stderr = os.Stderr
	output, err := command.Output()
	if err != nil {
		return pass{}, fmt.Errorf("space_packet_parser: %w", err)
	}
	var result pass
	err = json.Unmarshal(output, &result)
	return result, err
}
