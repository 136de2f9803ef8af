// Package codec reads and writes YANG instance data as JSON (RFC 7951), CBOR
// (RFC 9254) and XML (RFC 7950, Section 7).
//
// A [Decoder] goes from bytes to a typed tree and an [Encoder] goes back, both
// led by the schema. A decoder checks names, shapes and types; constraints such
// as must and mandatory are left to package datastore. Trees never refer to the
// bytes that they came from.
//
// Nothing is dropped in silence. Input that the model does not allow is a
// [*tree.Error] with the path and position of the fault, and a tree that a
// format cannot hold is an [*UnwritableError].
//
// Decoders and encoders are plain values without state, safe for concurrent use.
package codec
