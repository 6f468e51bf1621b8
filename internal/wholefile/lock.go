package wholefile

import (
	"context"
	"errors"
	"io"
	"os"
	"syscall"
	"time"

	"github.com/gofrs/flock"
)

// Lock waits until no other process has the lock file at path, which it creates. Where the file
// system has no locks, as NFS without its lock daemon, it calls unlocked and goes on.
func Lock(ctx context.Context, path string, unlocked func()) (io.Closer, error) {
	lock := flock.New(path, flock.SetFlag(os.O_CREATE|os.O_RDWR), flock.SetPermissions(0o666))
	_, err := lock.TryLockContext(ctx, 20*time.Millisecond)
	if errors.Is(err, errors.ErrUnsupported) || errors.Is(err, syscall.ENOLCK) {
		unlocked()
		return lock, nil
	}
	return lock, err
}
