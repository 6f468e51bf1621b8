package spec

import (
	_ "embed"
	"errors"
	"io/fs"
	"os"

	"github.com/volgrid/volgrid/internal/fault"
)

//go:embed starter.yaml
var starter string

// WriteStarter writes a commented spec on simulated data to a file that does not exist yet.
func WriteStarter(path string) error {
	file, err := os.OpenFile(path, os.O_WRONLY|os.O_CREATE|os.O_EXCL, 0o666)
	switch {
	case errors.Is(err, fs.ErrExist):
		return fault.At(path, 0, "it exists already, and init never overwrites; name another file, "+
			"as in `volgrid init other.yaml`")
	case errors.Is(err, fs.ErrNotExist):
		return fault.At(path, 0, "its folder does not exist")
	case err != nil:
		return err
	}
	_, err = file.WriteString(starter)
	if err = errors.Join(err, file.Close()); err != nil {
		return errors.Join(err, os.Remove(path))
	}
	return nil
}
