// Package fused is the control for the test that looks for fused multiply-adds.
package fused

// Bare may be fused.
func Bare(a, b, c float64) float64 { return a*b + c }

// Halved may be too, since a division by two becomes a product.
func Halved(a, c float64) float64 { return c - a/2 }

// Rounded may not.
func Rounded(a, b, c float64) float64 { return float64(a*b) + c }
