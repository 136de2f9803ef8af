package nacm

import (
	"github.com/yanggate/yanggate/schema"
	"github.com/yanggate/yanggate/tree"
)

// Rules is what one user may do. Nil Rules allow everything.
type Rules struct {
	engine    *Engine
	list      []rule
	byDefault Access
	stateOnly bool
}

// allows decides one kind of access to the node at path, which is not the root
// (RFC 8341, Sections 3.4.4 to 3.4.6).
func (r *Rules) allows(access Access, path schema.Path) bool {
	s := path.Last().Node
	for i := range r.list {
		if rule := &r.list[i]; rule.access&access != 0 && rule.isFor(s.Module.Name) && rule.matches(path) {
			return rule.permit
		}
	}
	return r.byDefault&^r.engine.denied[s]&access != 0
}

func (r *rule) isFor(module string) bool { return r.module == "*" || r.module == module }

func (r *rule) matches(path schema.Path) bool {
	s := path.Last().Node
	named := r.name == "*" || r.name == s.Name
	topNotification := s.Kind == schema.Notification && len(path) == 1
	switch r.kind {
	case rpcRule:
		return s.Kind == schema.RPC && named
	case notificationRule:
		return topNotification && named
	case dataRule:
		return s.Kind != schema.RPC && !topNotification && r.reaches(path)
	}
	return true
}

// reaches lets a denial of one value hold for any position, which may have that value.
func (r *rule) reaches(path schema.Path) bool {
	reach := overlapOf(r.path, path)
	return reach == covers || reach == partly && !r.permit && len(r.path) == len(path) &&
		path.Last().Position > 0 && path.Last().Node.Kind == schema.LeafList
}

// allowsAll reports whether access is certain to be allowed to the node at path
// and to all data below it.
func (r *Rules) allowsAll(access Access, path schema.Path) bool {
	s := path.Target(r.engine.model)
	for i := range r.list {
		rule := &r.list[i]
		if rule.access&access == 0 || rule.kind == rpcRule || rule.kind == notificationRule {
			continue
		}
		reach := overlapOf(rule.path, path)
		if reach == covers && (rule.module == "*" || s.Module != nil && rule.isFor(s.Module.Name) && !r.engine.augmented[s]) {
			return rule.permit
		}
		holdsModule := s.Module != nil && rule.isFor(s.Module.Name) || rule.module == "*" || r.engine.augmenters[augmenter{s, rule.module}]
		if reach != apart && !rule.permit && holdsModule {
			return false
		}
	}
	return r.byDefault&^(r.engine.denied[s]|r.engine.deniedBelow[s])&access != 0
}

// mayWriteWithin is false only if nothing at or below path can be written.
func (r *Rules) mayWriteWithin(path schema.Path) bool {
	open := write
	for i := range r.list {
		rule := &r.list[i]
		switch reach := overlapOf(rule.path, path); {
		case rule.access&open == 0 || rule.kind == rpcRule || rule.kind == notificationRule || reach == apart:
		case rule.permit:
			return true
		case reach == covers && rule.module == "*":
			open &^= rule.access
		}
	}
	return r.byDefault&^r.engine.denied[path.Target(r.engine.model)]&open != 0
}

// CheckMessage decides whether the user may invoke an operation (Exec) or report a
// notification (Create). Its ancestors must be readable (RFC 8341, Section 3.1.3).
func (r *Rules) CheckMessage(access Access, path schema.Path) error {
	if r == nil || r.CanRead(path.Parent()) && r.allows(access, path) {
		return nil
	}
	return denial(access, path)
}

func denial(access Access, path schema.Path) *tree.Error {
	verb := "write"
	switch access {
	case Create:
		verb = "create"
	case Update:
		verb = "change"
	case Delete:
		verb = "delete"
	case Exec:
		verb = "invoke"
	}
	return tree.Errorf(tree.AccessDenied, path, "the access rules do not let this user %s it", verb)
}
