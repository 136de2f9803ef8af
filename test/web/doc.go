// Package web tests the console in a real browser, and the OpenAPI description with a
// public validator. It is a module of its own to keep their libraries out of the product.
package web
