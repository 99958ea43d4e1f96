package main

import (
	"cmp"
	"context"
	"path/filepath"

	"github.com/spf13/cobra"

	"github.com/perigee-ground/perigee/internal/backup"
	"github.com/perigee-ground/perigee/internal/objects"
)

const archiveUsage = "the archive's `location`: a folder or s3://bucket/prefix (default: the folder archive in --data)"

func archiveLocation(data, archive string) string {
	return cmp.Or(archive, filepath.Join(data, "archive"))
}

// archiveFlags are the flags of the commands that work on the archive's files, with no need of a running Perigee.
type archiveFlags struct{ data, archive string }

func addArchiveFlags(cmd *cobra.Command) *archiveFlags {
	flags := &archiveFlags{}
	cmd.Flags().StringVar(&flags.data, "data", defaultServerOptions().data, "Perigee's data `folder`")
	cmd.Flags().StringVar(&flags.archive, "archive", "", archiveUsage)
	return flags
}

func (f *archiveFlags) location() string { return archiveLocation(f.data, f.archive) }

// open refuses an archive that is partly restored, in which compaction would take files for leftovers.
func (f *archiveFlags) open(ctx context.Context) (objects.Store, error) {
	storage, err := objects.Open(f.location())
	if err != nil {
		return nil, err
	}
	return storage, backup.CheckWhole(ctx, storage)
}
