package view

import "github.com/yanggate/yanggate/tree"

// Size returns roughly how many bytes node's names and values take. A list counts
// only for its entries, so that the sizes in a diff add up.
func Size(node tree.Node) (size int64) {
	const perNode = 8
	if node.Exists() && !node.IsList() {
		size = int64(perNode + len(node.Schema().Member) + len(node.Value().Binary()) + len(node.Opaque().Data))
	}
	for _, annotation := range node.Annotations() {
		size += int64(perNode + len(annotation.Schema.QName) + len(annotation.Value.Binary()))
	}
	for part := range node.Entries() {
		size += Size(part)
	}
	return size
}
