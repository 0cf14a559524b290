#pragma once

#include <cstddef>

// What one problem may hold. docs/reference/problem-file.md lists these for users.
namespace physarum::core::limits {

inline constexpr size_t kVariables = 10'000;
inline constexpr size_t kObjectives = 32;
inline constexpr size_t kConstraints = 1'000;
inline constexpr size_t kPermutationItems = 1'000;
inline constexpr size_t kSeriesValues = 3'000;
inline constexpr size_t kNameBytes = 200;
inline constexpr size_t kLabelBytes = 1'000;
inline constexpr size_t kUnitBytes = 40;
inline constexpr size_t kDataDimensions = 8;

// The bounds of a range with no step or a log scale, so that its width and ratios can be computed.
inline constexpr double kLargestBound = 1e300;
inline constexpr double kLeastLogBound = 1e-300;

// Names and values of one cell, so that a candidate or a solution always fits in one message.
inline constexpr size_t kRowBytes = 700'000;

inline constexpr size_t kFormulaBytes = 100'000;
// Brackets within brackets, and definitions through definitions.
inline constexpr int kFormulaDepth = 200;
// Each formula, subscript and argument of a sum holds a parser of some kilobytes.
inline constexpr size_t kFormulaParts = 20'000;
// Keeps one evaluation of all formulas well under a second.
inline constexpr double kFormulaOperations = 2e7;

}  // namespace physarum::core::limits
