package datastore

import (
	"go.uber.org/zap"

	"github.com/yanggate/yanggate/schema"
	"github.com/yanggate/yanggate/tree"
)

// audit logs who changed which paths, and no values.
func (s *Store) audit(caller Caller, changes []tree.Change) {
	line := s.log.Check(zap.InfoLevel, "commit")
	if line == nil {
		return
	}
	line.Write(
		zap.String("user", caller.User),
		zap.String("protocol", caller.Protocol),
		zap.Strings("paths", auditPaths(changes)),
		zap.Int("changes", len(changes)),
	)
}

// auditPaths names ancestors and whole lists where the changes are too many for
// one line, so that the line still covers them all.
func auditPaths(changes []tree.Change) []string {
	const most = 32
	depth := 0
	for _, change := range changes {
		depth = max(depth, len(change.Path))
	}
	for wholeLists := false; ; wholeLists = !wholeLists {
		var paths []string
		var previous schema.Path
		for _, change := range changes {
			path := change.Path[:min(depth, len(change.Path))]
			// The path of a leaf-list entry would hold its value.
			if len(path) > 0 && (path.Last().Node.Kind == schema.LeafList || wholeLists && len(path) == depth) {
				path = path.Parent().Append(schema.Step{Node: path.Last().Node})
			}
			if paths == nil || !path.Equal(previous) {
				if paths, previous = append(paths, path.String()), path; len(paths) > most {
					break
				}
			}
		}
		if len(paths) <= most {
			return paths
		}
		if wholeLists {
			depth--
		}
	}
}
