package main

import (
	"context"
	"encoding/json"
	"fmt"
	"io"
	"os"
	"time"

	"github.com/schollz/progressbar/v3"
	"github.com/spf13/cobra"
	"golang.org/x/term"
)

// input is a file or standard input. Reading it moves a progress bar if
// standard error is a terminal, and fails once the command is interrupted.
type input struct {
	name string
	size int64 // -1 if unknown

	ctx    context.Context
	source io.ReadCloser
	bar    *progressbar.ProgressBar
}

// openInput opens path, or standard input for "-".
func openInput(cmd *cobra.Command, path string) (*input, error) {
	in := &input{name: "standard input", size: -1, ctx: cmd.Context(), source: io.NopCloser(cmd.InOrStdin())}
	if path != "-" {
		info, err := os.Stat(path)
		if err != nil {
			return nil, err
		}
		if info.IsDir() {
			return nil, fmt.Errorf("%s is a folder, not a file", path)
		}
		if info.Mode().IsRegular() {
			in.size = info.Size()
		}
		in.name = path
		if in.source, err = os.Open(path); err != nil {
			return nil, err
		}
	}
	if in.size != 0 && isTerminal(cmd.ErrOrStderr()) {
		in.bar = progressbar.NewOptions64(in.size,
			progressbar.OptionSetWriter(cmd.ErrOrStderr()),
			progressbar.OptionSetDescription(in.name),
			progressbar.OptionShowBytes(true),
			progressbar.OptionThrottle(100*time.Millisecond),
			progressbar.OptionClearOnFinish())
	}
	return in, nil
}

func (in *input) Read(p []byte) (int, error) {
	if err := in.ctx.Err(); err != nil {
		return 0, context.Cause(in.ctx)
	}
	n, err := in.source.Read(p)
	if in.bar != nil {
		_ = in.bar.Add(n)
	}
	return n, err
}

// Close also takes the progress bar off the screen.
func (in *input) Close() error {
	if in.bar != nil {
		_ = in.bar.Finish()
	}
	return in.source.Close()
}

func isTerminal(w io.Writer) bool {
	file, ok := w.(*os.File)
	return ok && term.IsTerminal(int(file.Fd()))
}

func printJSON(w io.Writer, value any) error {
	encoder := json.NewEncoder(w)
	encoder.SetEscapeHTML(false)
	encoder.SetIndent("", "  ")
	return encoder.Encode(value)
}

// createOutput creates path, or gives standard output for "-". It refuses to
// overwrite one of the command's inputs.
func createOutput(cmd *cobra.Command, path string, inputs ...string) (io.WriteCloser, error) {
	if path == "-" {
		return nopCloser{cmd.OutOrStdout()}, nil
	}
	if err := refuseInput(path, inputs); err != nil {
		return nil, err
	}
	return os.Create(path)
}

// refuseInput fails if an output's path leads to one of the inputs.
func refuseInput(path string, inputs []string) error {
	if existing, err := os.Stat(path); err == nil {
		for _, input := range inputs {
			if info, err := os.Stat(input); err == nil && os.SameFile(existing, info) {
				return usagef("%s is an input too, and would be overwritten", path)
			}
		}
	}
	return nil
}

type nopCloser struct{ io.Writer }

func (nopCloser) Close() error { return nil }
