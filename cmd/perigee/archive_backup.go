package main

import (
	"context"
	"errors"
	"fmt"
	"io"
	"slices"
	"time"

	"github.com/spf13/cobra"

	"github.com/perigee-ground/perigee/internal/backup"
	"github.com/perigee-ground/perigee/internal/objects"
)

func newArchiveBackupCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "backup DESTINATION",
		Short: "Add a snapshot of the archive to a folder or a bucket",
		Long: `Add a snapshot of the archive to a folder or to s3://bucket/prefix.

Perigee can go on running. Only what the destination lacks is copied, so a
backup that was cut short goes on when it is run again.`,
		Example: "  perigee archive backup /mnt/backup --data /var/lib/perigee\n  perigee archive backup s3://backups/perigee --keep 14",
		Args:    cobra.ExactArgs(1),
	}
	flags := addArchiveFlags(cmd)
	keep := cmd.Flags().Int("keep", 0, "afterwards, remove all but this `number` of snapshots (default: keep all)")
	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		if cmd.Flags().Changed("keep") && *keep < 1 {
			return usagef("--keep must be at least 1")
		}
		archive, destination, err := flags.openWith(args[0])
		if err != nil {
			return err
		}
		var result *backup.Result
		if err = objects.CheckCreate(cmd.Context(), destination); err == nil {
			result, err = backup.Take(cmd.Context(), archive, destination, *keep)
		}
		if err != nil {
			return fmt.Errorf("back up %s to %s: %w", flags.location(), args[0], err)
		}
		fmt.Fprintf(cmd.OutOrStdout(), "%s; %d bytes were new\n", describeSnapshot(result.Snapshot), result.Copied)
		return nil
	}
	return cmd
}

func newArchiveRestoreCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "restore BACKUP",
		Short: "Fill an empty archive from a backup",
		Long: `Fill an empty archive from a backup, while Perigee's archive service is stopped.

At its next start the service reads from Kafka all that came after the snapshot.
A restore that was cut short goes on when it is run again.`,
		Example: "  perigee archive restore /mnt/backup --data /var/lib/perigee\n  perigee archive restore s3://backups/perigee --list",
		Args:    cobra.ExactArgs(1),
	}
	flags := addArchiveFlags(cmd)
	number := cmd.Flags().Int("snapshot", 0, "the snapshot's `number` (default: the newest)")
	list := cmd.Flags().Bool("list", false, "only list the snapshots")
	check := cmd.Flags().Bool("check", false, "only read the snapshot, and check each object's checksum")
	cmd.MarkFlagsMutuallyExclusive("list", "check")
	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		ctx, out := cmd.Context(), cmd.OutOrStdout()
		source, err := objects.Open(args[0])
		if err != nil {
			return err
		}
		if *list {
			return listSnapshots(ctx, out, source)
		}
		snapshot, err := chooseSnapshot(ctx, source, *number)
		if err != nil {
			return fmt.Errorf("%s: %w", args[0], err)
		}
		done := "checked"
		if *check {
			err = backup.Check(ctx, source, snapshot)
		} else {
			done, err = "restored", flags.restore(ctx, args[0], snapshot)
		}
		if err == nil {
			fmt.Fprintln(out, done, describeSnapshot(snapshot))
		}
		return err
	}
	return cmd
}

func (f *archiveFlags) restore(ctx context.Context, from string, snapshot *backup.Snapshot) error {
	archive, source, err := f.openWith(from)
	if err != nil {
		return err
	}
	if err := backup.Restore(ctx, source, snapshot, archive); err != nil {
		return fmt.Errorf("restore into %s: %w", f.location(), err)
	}
	return nil
}

// openWith opens the archive and a backup of it.
func (f *archiveFlags) openWith(location string) (archive, other objects.Store, err error) {
	if location == "" {
		return nil, nil, usagef("the backup's location is empty")
	}
	if archive, err = objects.Open(f.location()); err != nil {
		return nil, nil, err
	}
	if other, err = objects.Open(location); err == nil && objects.Overlap(archive, other) {
		err = usagef("the archive (%s) and its backup (%s) cannot be one inside the other", f.location(), location)
	}
	return archive, other, err
}

var errNoSnapshot = errors.New("there is no complete snapshot there")

func chooseSnapshot(ctx context.Context, source objects.Store, number int) (*backup.Snapshot, error) {
	switch numbers, err := backup.Numbers(ctx, source); {
	case err != nil:
		return nil, err
	case len(numbers) == 0:
		return nil, errNoSnapshot
	case number == 0:
		number = slices.Max(numbers)
	case !slices.Contains(numbers, number):
		return nil, fmt.Errorf("there is no snapshot %d; --list shows those that there are", number)
	}
	return backup.ReadSnapshot(ctx, source, number)
}

func listSnapshots(ctx context.Context, w io.Writer, source objects.Store) error {
	numbers, err := backup.Numbers(ctx, source)
	if err != nil {
		return err
	}
	out := newTable(w, "SNAPSHOT", "TIME", "OBJECTS", "BYTES")
	for _, number := range numbers {
		if s, readErr := backup.ReadSnapshot(ctx, source, number); readErr != nil {
			err = errors.Join(err, readErr)
		} else {
			out.row(s.Number, s.Time.Format(time.RFC3339), len(s.Objects), s.Size())
		}
	}
	return errors.Join(err, out.flush())
}

func describeSnapshot(s *backup.Snapshot) string {
	return fmt.Sprintf("snapshot %d of %s: %d objects, %d bytes", s.Number, s.Time.Format(time.RFC3339), len(s.Objects), s.Size())
}
