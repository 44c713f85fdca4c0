#pragma once

#include <memory>
#include <string>

#include "host/backend/compiler.hpp"

namespace brink::test {

// Compiles a piece of code against the SIMD kernels' headers, exactly as a model would be. `Real` is a pack of
// `scalar`, and `lanes` its width.
inline std::unique_ptr<SharedLibrary> simd_probe(const std::string& scalar, const std::string& code) {
  return Compiler().load("#include \"kernels/simd/driver.hpp\"\nnamespace brink::kernel {\nusing Real = Pack<" +
                             scalar + ", 0, 1>;\nconstexpr int lanes = Lanes<Real>::count;\n" + code + "}\n",
                         Compiler::kernel_flags());
}

}  // namespace brink::test
