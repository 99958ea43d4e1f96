package delivery

import (
	"context"
	"crypto/rand"
	"errors"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"regexp"
	"slices"
)

// disk is what a folder needs of a file system, here or on a server. Names are within the folder.
type disk interface {
	stat(name string) (fs.FileInfo, error)
	open(name string) (io.ReadCloser, error)
	// write creates a file, and makes what fill wrote durable.
	write(name string, fill func(io.Writer) error) error
	rename(from, to string) error
	remove(name string) error
	list() ([]string, error)
	close()
}

// folder is a target that writes each file under a temporary name, and renames it.
type folder struct{ disk }

// The random part keeps two replicas from writing into one file.
func temporaryName(name string) string { return "." + name + "." + rand.Text()[:8] + ".part" }

var temporary = regexp.MustCompile(`^\.(.+)\.[A-Z2-7]{8}\.part$`)

func (f folder) put(ctx context.Context, file File, open opener) error {
	if info, err := f.stat(file.Name); err == nil {
		return f.compare(ctx, info, file, open)
	}
	name := temporaryName(file.Name)
	err := f.write(name, func(w io.Writer) error { return copyWhole(ctx, w, file, open) })
	if err == nil {
		err = f.rename(name, file.Name)
	}
	if err != nil {
		_ = f.remove(name) // if the connection is gone, tidy does it later
	}
	return err
}

func (f folder) compare(ctx context.Context, info fs.FileInfo, file File, open opener) error {
	if !info.Mode().IsRegular() || info.Size() != file.Size {
		return errTaken
	}
	there, err := f.open(file.Name)
	if errors.Is(err, fs.ErrPermission) {
		return nil // a drop box that cannot be read shows only the size
	} else if err != nil {
		return err
	}
	defer there.Close()
	return checkSame(ctx, there, file, open)
}

func (f folder) tidy(files []File) {
	names, _ := f.list()
	for _, name := range names {
		match := temporary.FindStringSubmatch(name)
		if match != nil && slices.ContainsFunc(files, func(file File) bool { return file.Name == match[1] }) {
			_ = f.remove(name)
		}
	}
}

// localDisk is the folder of this path.
type localDisk string

func openFolder(path string) (target, error) {
	return folder{localDisk(path)}, os.MkdirAll(path, 0o755)
}

func (d localDisk) path(name string) string                 { return filepath.Join(string(d), name) }
func (d localDisk) stat(name string) (fs.FileInfo, error)   { return os.Stat(d.path(name)) }
func (d localDisk) open(name string) (io.ReadCloser, error) { return os.Open(d.path(name)) }
func (d localDisk) remove(name string) error                { return os.Remove(d.path(name)) }
func (d localDisk) list() ([]string, error)                 { return fs.Glob(os.DirFS(string(d)), ".*") }
func (localDisk) close()                                    {}

func (d localDisk) write(name string, fill func(io.Writer) error) error {
	file, err := os.OpenFile(d.path(name), os.O_WRONLY|os.O_CREATE|os.O_EXCL, 0o644)
	if err != nil {
		return err
	}
	return errors.Join(fill(file), file.Sync(), file.Close())
}

func (d localDisk) rename(from, to string) error {
	if err := os.Rename(d.path(from), d.path(to)); err != nil {
		return err
	}
	// Not every file system can sync a folder.
	if dir, err := os.Open(string(d)); err == nil {
		_ = dir.Sync()
		_ = dir.Close()
	}
	return nil
}
