//go:build !amd64 || purego

package lanes

import "github.com/diffnet/diffnet/internal/numeric/random"

func hasKernels() bool { return false }

func hasWideKernels() bool { return false }

func hasFusedOperations() bool { return false }

// The plain loops do all the work here, so none of these is called.

func addKernel(*float64, *float64, *float64, int)                                            {}
func scaleKernel(*float64, float64, *float64, int)                                           {}
func shiftKernel(*float64, float64, int)                                                     {}
func expKernel(*float64, int) int                                                            { return 0 }
func quantizeKernel(*float64, float64, int)                                                  {}
func addScaledKernel(*float64, float64, *float64, int)                                       {}
func countOffKernel(*int64, *uint64, int)                                                    {}
func multiplyKernel(*float64, *float64, *float64, int, int)                                  {}
func divideKernel(*float64, *float64, *float64, int, int)                                    {}
func addProductKernel(*float64, *float64, *float64, int, int, *uint64)                       {}
func subtractProductKernel(*float64, *float64, *float64, int, int, *float64)                 {}
func addMomentsKernel(*float64, *float64, *float64, int, int)                                {}
func combineKernel(*float64, *float64, *float64, []Partial, int, int, *float64, bool)        {}
func affineKernel(*float64, int, int, *float64, int, int, *float64, *float64, int, *float64) {}
func fillKernel(*uint64, uint64, int)                                                        {}
func andKernel(*uint64, *uint64, int)                                                        {}
func rowProductsKernel(*float64, *float64, int, int)                                         {}
func holdKernel(*float64, *int, *uint64, *float64, int, int, int, int) bool                  { return false }
func childrenKernel(*random.Key, *random.Key, int, int)                                      {}
func clearBelowKernel(*uint64, *random.Key, int, int, uint64, int)                           {}
func stepChainsKernel(*uint64, *random.Key, int, uint64, uint64, int)                        {}
func addNoiseKernel(*float64, int, int, *random.Key, int, float64, int)                      {}
func drawRowsKernel(*float64, int, int, *float64, float64, *random.Key, int)                 {}
func dotKernel(*float64, *float64, int, *float64, int, int, int)                             {}
func addMultiplesKernel(*float64, *float64, int, *float64, int, int, int)                    {}
func childrenWideKernel(*random.Key, *random.Key, int, int)                                  {}
func clearBelowWideKernel(*uint64, *random.Key, int, int, uint64, int)                       {}
func stepChainsWideKernel(*uint64, *random.Key, int, uint64, uint64, int)                    {}
func addNoiseWideKernel(*float64, int, int, *random.Key, int, float64, int)                  {}
func copyWhereKernel(*float64, *uint64, *float64, int, int)                                  {}
func sumRowsKernel(*float64, int, []Term, *float64, int, bool)                               {}
