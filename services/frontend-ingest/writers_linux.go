package ingest

import (
	"errors"
	"os"

	"golang.org/x/sys/unix"
)

// isOpenForWriting reports true only if it is sure. Linux refuses a read lease
// on a file that someone is writing (fcntl(2)). It tells only the file's owner,
// and NFS and SMB also refuse one for reasons of their own.
func isOpenForWriting(file *os.File) bool {
	var system unix.Statfs_t
	if unix.Fstatfs(int(file.Fd()), &system) != nil {
		return false
	}
	switch uint32(system.Type) {
	case unix.NFS_SUPER_MAGIC, unix.CIFS_SUPER_MAGIC, unix.SMB2_SUPER_MAGIC:
		return false
	}
	_, err := unix.FcntlInt(file.Fd(), unix.F_SETLEASE, unix.F_RDLCK)
	if err == nil {
		_, _ = unix.FcntlInt(file.Fd(), unix.F_SETLEASE, unix.F_UNLCK)
	}
	return errors.Is(err, unix.EAGAIN)
}
