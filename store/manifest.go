package store

import (
	"encoding/json"
	"errors"
	"io"
	"io/fs"
	"os"

	"github.com/volgrid/volgrid/internal/fault"
	"github.com/volgrid/volgrid/internal/wholefile"
)

// FormatVersion is the newest layout of a run folder that this package knows.
const FormatVersion = 1

const programName = "volgrid"

// Manifest is manifest.json: what a run folder was made from.
type Manifest struct {
	// Resume sets these two.
	FormatVersion int    `json:"format_version"`
	Program       string `json:"program"`

	Version string `json:"program_version"`
	Kernel  string `json:"kernel"` // of the latest run
	// Kernels are those that computed the stored cells. With more than one,
	// results agree with a fresh run's to 1e-9 and not bit for bit.
	Kernels   []string `json:"kernels"`
	Name      string   `json:"name"`
	Benchmark string   `json:"benchmark"` // a model's name
	Simulated bool     `json:"simulated"` // some cell reads simulated data
	// Grid is a hash of the whole grid's cells and their baselines, in order.
	Grid   string          `json:"grid"`
	Shard  *Shard          `json:"shard,omitempty"`
	Inputs []Input         `json:"inputs"`
	Spec   json.RawMessage `json:"spec"` // with every default filled in
	// DataDir is the absolute path at which the spec's relative paths started.
	DataDir string `json:"data_dir,omitempty"`
	// Tables are the files that a whole run writes as it finishes, beside metrics.parquet.
	Tables []string `json:"tables,omitempty"`
}

// Input is a file that the run read.
type Input struct {
	Path   string `json:"path"`
	SHA256 string `json:"sha256"`
}

// Shard says which share of a grid a folder holds.
type Shard struct {
	Index     int   `json:"index"` // from 0
	Count     int   `json:"count"`
	Positions []int `json:"positions"` // of the folder's cells in the whole grid
}

func (f folder) readManifest() (Manifest, error) {
	path := f.join(manifestFile)
	text, err := os.ReadFile(path)
	if err != nil {
		return Manifest{}, err
	}
	// A newer manifest may not fit the type, but still gives its version.
	var m Manifest
	err = json.Unmarshal(text, &m)
	switch {
	case m.FormatVersion > FormatVersion && (m.Program == programName || f.hasState()):
		return Manifest{}, fault.At(path, 0, "this run folder has format %d, and this volgrid knows formats up to "+
			"%d: use a newer volgrid", m.FormatVersion, FormatVersion)
	case err != nil || m.FormatVersion < 1 || m.Program != programName:
		return Manifest{}, &damageError{path, "it is not a manifest of volgrid"}
	case m.Shard != nil && (m.Shard.Index < 0 || m.Shard.Index >= m.Shard.Count):
		return Manifest{}, &damageError{path, "its shard is out of range"}
	}
	return m, nil
}

func (f folder) draftManifest(m Manifest) (*wholefile.Draft, error) {
	m.FormatVersion, m.Program = FormatVersion, programName
	m.Inputs = append([]Input{}, m.Inputs...)
	m.Kernels = append([]string{}, m.Kernels...)
	return wholefile.Fill(disk, f.join(manifestFile), func(w io.Writer) error {
		encoder := json.NewEncoder(w)
		encoder.SetIndent("", "  ")
		return encoder.Encode(m)
	})
}

// lost reports whether err says that a file is missing or damaged.
func lost(err error) bool { return errors.Is(err, fs.ErrNotExist) || isDamage(err) }
