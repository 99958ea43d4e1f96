package main

import (
	"context"
	"encoding/json"
	"fmt"
	"io"
	"net"

	"github.com/spf13/cobra"

	"github.com/perigee-ground/perigee/internal/sim"
)

// servePass sends the pass to the first client, as fast as it reads.
func (f *simFlags) servePass(cmd *cobra.Command) error {
	listener, err := net.Listen("tcp", f.listen)
	if err != nil {
		return err
	}
	defer listener.Close()
	defer context.AfterFunc(cmd.Context(), func() { _ = listener.Close() })()
	fmt.Fprintf(cmd.ErrOrStderr(), "The pass begins when a client connects to %v\n", listener.Addr())
	client, err := listener.Accept()
	if err != nil {
		return err
	}
	defer client.Close()
	defer context.AfterFunc(cmd.Context(), func() { _ = client.Close() })()
	return f.writePass(cmd, client)
}

func (f *simFlags) writePass(cmd *cobra.Command, w io.Writer) error {
	report, err := sim.WritePass(cmd.Context(), w, f.options, f.cycles)
	if err != nil {
		return err
	}
	out := json.NewEncoder(cmd.OutOrStdout())
	if f.out == "-" {
		out = json.NewEncoder(cmd.ErrOrStderr())
	}
	out.SetIndent("", "  ")
	return out.Encode(report)
}
