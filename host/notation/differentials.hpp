#pragma once

#include "host/notation/parser.hpp"

// Brings the right side of an equation into the form (...)*dt + (...)*dB. Each throws FormulaError.
namespace brink {

// With dB in place of xi(t) dt and of sqrt(dt) randn. For a rate, all of it is first multiplied by dt.
Syntax in_differentials(Syntax right_side, bool is_rate, const Vocabulary& vocabulary);

// The change of a species from that of its logarithm, by Ito's formula or else by the ordinary one.
Syntax from_logarithm(const Syntax& change, const std::string& species, bool is_ito,
                      const Vocabulary& vocabulary);

}  // namespace brink
