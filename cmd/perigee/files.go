package main

import (
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"net/http"
	"net/url"
	"os"
	"strconv"
	"strings"

	"github.com/spf13/cobra"

	"github.com/perigee-ground/perigee/internal/api"
	"github.com/perigee-ground/perigee/internal/config"
	"github.com/perigee-ground/perigee/pkg/ccsds/packet"
	"github.com/perigee-ground/perigee/pkg/client"
	"github.com/perigee-ground/perigee/services/archive/files"
)

func newFilesCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:     "files",
		Short:   "List and fetch the files that a spacecraft has sent by CFDP",
		Example: "  perigee files list\n  perigee files get events.log",
	}
	cmd.AddCommand(newFilesListCommand(), newFilesGetCommand(), newFilesExtractCommand())
	return cmd
}

func newFilesListCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:     "list",
		Short:   "List received files, newest first",
		Example: "  perigee files list --limit 10",
		Args:    cobra.NoArgs,
	}
	flags := addClientFlags(cmd)
	limit := cmd.Flags().Int("limit", 100, "list at most this `number`, up to 1000")
	before := cmd.Flags().String("before", "", "list those that began before the one with this `id`")
	asJSON := cmd.Flags().Bool("json", false, "print JSON, which has every hole")
	cmd.RunE = func(cmd *cobra.Command, _ []string) error {
		server, spacecraft, err := flags.connect(cmd.Context())
		if err != nil {
			return err
		}
		var list api.FileList
		query := url.Values{"limit": {strconv.Itoa(*limit)}, "cursor": {*before}}
		if err := server.JSON(cmd.Context(), http.MethodGet, client.SpacecraftPath(spacecraft, "files"), query, nil, &list); err != nil {
			return err
		}
		if *asJSON {
			return json.NewEncoder(cmd.OutOrStdout()).Encode(list)
		}
		if list.Next != "" {
			defer fmt.Fprintf(cmd.ErrOrStderr(), "There are older files: add --before %s\n", list.Next)
		}
		out := newTable(cmd.OutOrStdout(), "ID", "NAME", "STATE", "SIZE", "DETAIL")
		for _, f := range list.Files {
			out.row(f.ID, f.Name, f.State, f.Size, receivedDetail(f))
		}
		return out.flush()
	}
	return cmd
}

func receivedDetail(f api.ReceivedFile) string {
	const shownHoles = 4
	switch f.State {
	case api.FileComplete:
		return "checksum " + f.Checksum
	case api.FileReceiving:
		return fmt.Sprintf("%d bytes have come", f.Received)
	}
	parts := []string{f.Problem}
	for _, hole := range f.Holes[:min(len(f.Holes), shownHoles)] {
		parts = append(parts, fmt.Sprintf("[%d, %d)", hole[0], hole[1]))
	}
	if len(f.Holes) > shownHoles {
		parts = append(parts, fmt.Sprintf("and %d more holes", len(f.Holes)-shownHoles))
	}
	return strings.Join(parts, " ")
}

func newFilesGetCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "get ID|NAME",
		Short: "Fetch a received file",
		Long: `Fetch a received file, by its id or as the newest of its name, and print where it was written.

No file is replaced: a name that is taken gets a number.`,
		Example: "  perigee files get events.log --out downloads",
		Args:    cobra.ExactArgs(1),
	}
	flags := addClientFlags(cmd)
	folder := cmd.Flags().StringP("out", "o", ".", "the `folder` to write to, or - for standard output")
	partial := cmd.Flags().Bool("partial", false, "take a file that is not complete, with zeros in its holes")
	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		server, spacecraft, err := flags.connect(cmd.Context())
		if err != nil {
			return err
		}
		var f api.ReceivedFile
		base := client.SpacecraftPath(spacecraft, "files") + "/"
		if err := server.JSON(cmd.Context(), http.MethodGet, base+url.PathEscape(args[0]), nil, nil, &f); err != nil {
			return err
		}
		if f.State != api.FileComplete && !*partial {
			return fmt.Errorf("%s is not complete (%s: %s); --partial takes what has come", f.Name, f.State, receivedDetail(f))
		}
		content, err := server.Open(cmd.Context(), http.MethodGet, base+url.PathEscape(f.ID)+"/content", url.Values{"partial": {strconv.FormatBool(*partial)}}, nil)
		if err != nil {
			return err
		}
		defer content.Close()
		if *folder == "-" {
			_, err = io.Copy(cmd.OutOrStdout(), content)
			return err
		}
		return saveReceived(cmd.OutOrStdout(), *folder, f, content)
	}
	return cmd
}

func saveReceived(report io.Writer, folder string, f api.ReceivedFile, content io.Reader) error {
	if err := os.MkdirAll(folder, 0o755); err != nil {
		return err
	}
	file, err := files.CreateLocal(folder, f)
	if err != nil {
		return err
	}
	_, err = io.Copy(file, content)
	if err := errors.Join(err, file.Close()); err != nil {
		return errors.Join(err, os.Remove(file.Name()))
	}
	_, err = fmt.Fprintln(report, file.Name())
	return err
}

func newFilesExtractCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "extract RECORDING...",
		Short: "Rebuild the files in recorded packets or PDUs, with no service running",
		Long: `Rebuild the files in recorded packets or PDUs, with no service running.

With --apid the recordings hold space packets, and without it bare PDUs, back to back.
A file that is not complete is written as NAME.incomplete, with its holes in
NAME.incomplete.json, and makes the exit status 1. No file is replaced.`,
		Example: "  perigee files extract pass1.pkt pass2.pkt --apid 1 --header-bytes 16 --out downloads",
		Args:    cobra.MinimumNArgs(1),
	}
	settings, flags := config.DefaultFileDownlink(), cmd.Flags()
	settings.MaxOpen = 1000
	folder := flags.StringP("out", "o", ".", "the `folder` to write to")
	flags.IntVar(&settings.APID, "apid", 0, "the `APID` of the packets that carry PDUs")
	flags.IntVar(&settings.HeaderBytes, "header-bytes", settings.HeaderBytes, "the `number` of a packet's bytes before its PDU")
	flags.StringVar(&settings.Checksum, "checksum", settings.Checksum, "the `kind` in version 0: auto, modular, crc32, crc32c or none")
	flags.IntVar(&settings.MaxSize, "max-size", settings.MaxSize, "the largest file, in `bytes`")
	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		switch {
		case settings.Checksums() == nil:
			return usagef("--checksum is auto, modular, crc32, crc32c or none, not %q", settings.Checksum)
		case settings.APID < 0 || settings.APID >= packet.IdleAPID:
			return usagef("--apid is from 0 to %d", packet.IdleAPID-1)
		case settings.HeaderBytes < packet.HeaderLength || flags.Changed("header-bytes") && !flags.Changed("apid"):
			return usagef("--header-bytes needs --apid, and counts the primary header's %d", packet.HeaderLength)
		case settings.MaxSize < 1 || settings.MaxSize > config.MaxReceivedBytes:
			return usagef("--max-size is from 1 to %d", config.MaxReceivedBytes)
		}
		var recordings []io.Reader
		for _, name := range args {
			file, err := os.Open(name)
			if err != nil {
				return err
			}
			defer file.Close()
			recordings = append(recordings, file)
		}
		found, err := files.Extract(cmd.Context(), io.MultiReader(recordings...), flags.Changed("apid"), settings, *folder)
		if err == nil {
			err = reportExtraction(cmd.OutOrStdout(), found)
		}
		if err != nil {
			return fmt.Errorf("%s: %w", strings.Join(args, ", "), err)
		}
		return nil
	}
	return cmd
}

func reportExtraction(w io.Writer, found files.Extraction) error {
	out, incomplete := newTable(w, "TRANSACTION", "NAME", "STATE", "SIZE", "DETAIL"), 0
	for _, f := range found.Files {
		if out.row(f.Transaction, f.Name, f.State, f.Size, receivedDetail(f)); f.State != api.FileComplete {
			incomplete++
		}
	}
	switch err := out.flush(); {
	case err != nil:
		return err
	case found.Unread > 0:
		return fmt.Errorf("%d PDUs could not be read, the first %w", found.Unread, found.FirstUnread)
	case len(found.Files) == 0:
		return errors.New("no file was found; check --apid")
	case incomplete > 0:
		return fmt.Errorf("%d of %d files are not complete", incomplete, len(found.Files))
	}
	return nil
}
