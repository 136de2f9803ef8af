package schema

import (
	"io/fs"

	"github.com/yanggate/yanggate/internal/builtin"
	"github.com/yanggate/yanggate/internal/canonical"
	"github.com/yanggate/yanggate/internal/yangset"
)

// Options says what [Load] reads.
type Options struct {
	// Yang lists modules to implement, as files or folders. Of a folder's modules
	// the newest revisions count. Imports and .sid files are found beside them.
	Yang []string
	// YangPath lists folders to search, with their subfolders, for imports.
	YangPath []string
	// SID lists more .sid files, or folders of them.
	SID []string
	// Features lists the enabled features by module. A module that is not in it
	// has all of its features enabled, as has one whose list holds "*".
	Features map[string][]string
	// UTCOffset, such as "+02:00", is the offset in which date-and-time values are
	// canonical (RFC 6991, Section 3). Without one they stay as written.
	UTCOffset string
	// FS, if set, holds the paths in Yang and SID. YangPath is always on disk.
	FS fs.FS
	// Isolated keeps $YANG_MODPATH and the system's folders out of the search.
	Isolated bool
	// IgnoreSIDFiles leaves the model without SIDs, for tools that repair the files.
	IgnoreSIDFiles bool
}

// Load compiles modules and their .sid files. It adds a bare stand-in for each
// module that the protocols need and the caller did not bring.
//
// The error has one line for each fault, which starts with its file and line.
func Load(options Options) (*Model, error) {
	where := yangset.Options{
		Yang: options.Yang, YangPath: options.YangPath, SID: options.SID,
		FS: options.FS, Builtin: builtin.FS(),
	}
	if !options.Isolated {
		where.System = yangset.SystemFolders()
	}
	set, err := yangset.Load(where)
	if err != nil {
		return nil, err
	}
	c := newCompiler(set, options.Features)
	if options.UTCOffset != "" {
		if c.dateAndTime, err = canonical.DateAndTime(options.UTCOffset); err != nil {
			return nil, err
		}
	}
	var sidFiles []yangset.SIDFile
	if !options.IgnoreSIDFiles {
		sidFiles, err = set.SIDFiles(where)
		c.faults.Add(err)
	}
	c.compile()
	if c.faults.Err() == nil {
		c.assignSIDs(sidFiles)
	}
	if err := c.faults.Err(); err != nil {
		return nil, err
	}
	return c.model, nil
}
