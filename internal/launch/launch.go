// Package launch builds and runs the perigee binary, for the end-to-end tests
// and the pipeline benchmark.
package launch

import (
	"context"
	"errors"
	"fmt"
	"net"
	"net/http"
	"os"
	"os/exec"
	"path/filepath"
	"time"
)

// Build compiles the binary into dir, and returns its path.
func Build(ctx context.Context, dir string) (string, error) {
	binary := filepath.Join(dir, "perigee")
	cmd := exec.CommandContext(ctx, "go", "build", "-o", binary, "github.com/perigee-ground/perigee/cmd/perigee")
	if output, err := cmd.CombinedOutput(); err != nil {
		return "", fmt.Errorf("building perigee: %w\n%s", err, output)
	}
	return binary, nil
}

// FreeAddress returns a loopback address on which nothing listens just now.
func FreeAddress() (string, error) {
	listener, err := net.Listen("tcp", "127.0.0.1:0")
	if err != nil {
		return "", err
	}
	return listener.Addr().String(), listener.Close()
}

// Poll calls check until it returns nil. If ctx ends first, it returns why,
// with the last error.
func Poll(ctx context.Context, check func() error) error {
	for {
		err := check()
		if err == nil {
			return nil
		}
		select {
		case <-ctx.Done():
			return errors.Join(context.Cause(ctx), err)
		case <-time.After(50 * time.Millisecond):
		}
	}
}

// Process is a running program whose output goes to a file.
type Process struct {
	cmd    *exec.Cmd
	log    string
	exited context.Context
}

// Start starts cmd, and adds what it prints to the file named log.
func Start(cmd *exec.Cmd, log string) (*Process, error) {
	file, err := os.OpenFile(log, os.O_CREATE|os.O_WRONLY|os.O_APPEND, 0o600)
	if err != nil {
		return nil, err
	}
	defer file.Close()
	cmd.Stdout, cmd.Stderr = file, file
	if err := cmd.Start(); err != nil {
		return nil, err
	}
	exited, exit := context.WithCancelCause(context.Background())
	go func() {
		_ = cmd.Wait()
		exit(fmt.Errorf("the process ended: %v", cmd.ProcessState))
	}()
	return &Process{cmd: cmd, log: log, exited: exited}, nil
}

// AwaitReady waits until the process says at url that it is ready.
func (p *Process) AwaitReady(url string) error {
	ctx, cancel := context.WithTimeout(p.exited, 90*time.Second)
	defer cancel()
	client := http.Client{Timeout: 5 * time.Second}
	return Poll(ctx, func() error {
		response, err := client.Get(url + "/readyz")
		if err != nil {
			return err
		}
		defer response.Body.Close()
		if response.StatusCode != http.StatusOK {
			return fmt.Errorf("%s/readyz answers %s", url, response.Status)
		}
		return nil
	})
}

// Stop sends a signal and waits for the end, which it forces after a minute.
func (p *Process) Stop(signal os.Signal) *os.ProcessState {
	_ = p.cmd.Process.Signal(signal)
	force := time.AfterFunc(time.Minute, func() { _ = p.cmd.Process.Kill() })
	defer force.Stop()
	<-p.exited.Done()
	return p.cmd.ProcessState
}

// Log returns what the process has printed.
func (p *Process) Log() string {
	text, err := os.ReadFile(p.log)
	if err != nil {
		return err.Error()
	}
	return string(text)
}
