package main

import (
	"fmt"
	"io"
	"os"
	"path/filepath"

	"github.com/spf13/cobra"

	"github.com/perigee-ground/perigee/internal/api"
	"github.com/perigee-ground/perigee/internal/config"
	"github.com/perigee-ground/perigee/pkg/ccsds/tai"
)

func newCmdUploadCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "upload FILE DESTINATION",
		Short: "Queue a file for a spacecraft, to go by CFDP",
		Long: `Queue a file for a spacecraft, to go by CFDP.

The file has the uplink to itself until it has gone, or until "perigee cmd cancel".
It goes in class 2 if the mission file says "acknowledged". Otherwise nothing
answers it: check in telemetry that the file has arrived.`,
		Example: "  perigee cmd upload table.bin /loads/table.bin --wait",
		Args:    cobra.ExactArgs(2),
	}
	flags := addSendFlags(cmd)
	var request api.TransferRequest
	vc := cmd.Flags().Uint32("vc", 0, "the virtual `channel`, if not that of the mission file")
	notBefore := cmd.Flags().String("not-before", "", "keep it in the queue until this UTC `time`")
	cmd.Flags().StringVar(&request.ExpiresIn, "expires-in", "", "drop it if it has not begun after this `time`, such as 30m")
	cmd.RunE = func(cmd *cobra.Command, args []string) (err error) {
		if cmd.Flags().Changed("vc") {
			request.VC = vc
		}
		if *notBefore != "" {
			if request.NotBefore, err = tai.Parse(*notBefore); err != nil {
				return usagef("--not-before: %v", err)
			}
		}
		request.Source, request.Destination = filepath.Base(args[0]), args[1]
		if request.Data, err = readUpload(args[0]); err != nil {
			return err
		}
		return flags.submit(cmd, "transfers", &request.SendOptions, &request)
	}
	return cmd
}

func readUpload(name string) ([]byte, error) {
	file, err := os.Open(name)
	if err != nil {
		return nil, err
	}
	defer file.Close()
	data, err := io.ReadAll(io.LimitReader(file, config.MaxFileBytes+1))
	if len(data) > config.MaxFileBytes {
		return nil, fmt.Errorf("%s: a file for a spacecraft can have at most %d bytes", name, config.MaxFileBytes)
	}
	return data, err
}
