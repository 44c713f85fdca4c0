// Preloaded in front of the CUDA runtime, this stages the fault that $BRINK_TEST_FAULT names.

#include <cuda_runtime_api.h>
#include <dlfcn.h>

#include <cstdlib>
#include <string_view>

namespace {

bool is_staged(std::string_view fault) {
  const char* staged = std::getenv("BRINK_TEST_FAULT");  // NOLINT(concurrency-mt-unsafe)
  return staged != nullptr && staged == fault;
}

}  // namespace

#define BRINK_REAL(function) reinterpret_cast<decltype(&(function))>(dlsym(RTLD_NEXT, #function))

// NOLINTBEGIN(readability-identifier-naming, readability-inconsistent-declaration-parameter-name)
cudaError_t cudaGetDeviceCount(int* count) {
  return is_staged("old driver") ? cudaErrorInsufficientDriver : BRINK_REAL(cudaGetDeviceCount)(count);
}

cudaError_t cudaDriverGetVersion(int* version) {
  *version = is_staged("old driver") ? 12020 : CUDART_VERSION;
  return cudaSuccess;
}

cudaError_t cudaGetDeviceProperties(cudaDeviceProp* properties, int device) {
  const cudaError_t status = BRINK_REAL(cudaGetDeviceProperties)(properties, device);
  if (is_staged("old GPU")) properties->major = 5;
  return status;
}

cudaError_t cudaSetDevice(int device) {
  return is_staged("busy") && device == 0 ? cudaErrorDevicesUnavailable : BRINK_REAL(cudaSetDevice)(device);
}

cudaError_t cudaDeviceGetAttribute(int* value, cudaDeviceAttr attribute, int device) {
  const cudaError_t status = BRINK_REAL(cudaDeviceGetAttribute)(value, attribute, device);
  if (is_staged("no pools") && attribute == cudaDevAttrMemoryPoolsSupported) *value = 0;
  return status;
}

cudaError_t cudaMallocAsync(void** memory, size_t bytes, cudaStream_t stream) {
  if (is_staged("no pools")) return cudaErrorNotSupported;
  return is_staged("full") ? cudaErrorMemoryAllocation : BRINK_REAL(cudaMallocAsync)(memory, bytes, stream);
}

cudaError_t cudaFuncGetAttributes(cudaFuncAttributes* attributes, const void* function) {
  return is_staged("new PTX") ? cudaErrorUnsupportedPtxVersion
                              : BRINK_REAL(cudaFuncGetAttributes)(attributes, function);
}

cudaError_t cudaLibraryGetGlobal(void** address, size_t* bytes, cudaLibrary_t library, const char* name) {
  static bool has_failed = false;
  if (is_staged("no image") || (is_staged("no CUBIN") && !has_failed)) {
    has_failed = true;
    return cudaErrorNoKernelImageForDevice;
  }
  return BRINK_REAL(cudaLibraryGetGlobal)(address, bytes, library, name);
}
// NOLINTEND(readability-identifier-naming, readability-inconsistent-declaration-parameter-name)
