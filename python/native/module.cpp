// The library for Python, through the stable ABI alone, so that one wheel serves every version from 3.10 on.
#define Py_LIMITED_API 0x030A0000
#define PY_SSIZE_T_CLEAN
#include <Python.h>

#include <map>
#include <memory>

#include "brink/run.hpp"

namespace brink {
namespace {

PyObject* input_error = nullptr;
PyObject* run_error = nullptr;

// Python's own exception is set, and passes through the run.
struct Raised {};

using Object = std::unique_ptr<PyObject, decltype(&Py_DecRef)>;

Object owned(PyObject* object) {
  if (object == nullptr) throw Raised();
  return {object, Py_DecRef};
}

Object text_of(const std::string& text) {
  return owned(PyUnicode_DecodeUTF8(text.data(), std::ssize(text), "replace"));
}
Object message_of(const std::string& text) { return text_of(reworded(text, "python")); }

template <class Item, class Convert>
Object list_of(const std::vector<Item>& items, Convert convert) {
  Object list = owned(PyList_New(0));
  for (const Item& item : items) {
    if (PyList_Append(list.get(), convert(item).get()) != 0) throw Raised();
  }
  return list;
}

template <class... Objects>
Object tuple_of(const Objects&... objects) {
  return owned(PyTuple_Pack(sizeof...(objects), objects.get()...));
}

std::string bytes_in(PyObject* object) {
  char* bytes = nullptr;
  Py_ssize_t size = 0;
  if (PyBytes_AsStringAndSize(object, &bytes, &size) != 0) throw Raised();
  return {bytes, static_cast<std::size_t>(size)};
}

std::vector<std::string> all_bytes_in(PyObject* list) {
  std::vector<std::string> all(PyList_Size(list));
  for (Py_ssize_t k = 0; k < std::ssize(all); ++k) all[k] = bytes_in(PyList_GetItem(list, k));
  return all;
}

Object object_of(const Result& result) {
  const auto column = [](const Column& one) {
    const auto size = static_cast<Py_ssize_t>(one.numbers.size() * sizeof(double));
    return tuple_of(
        text_of(one.name), owned(PyBool_FromLong(one.type == Column::Type::integer ? 1 : 0)),
        one.type == Column::Type::text
            ? list_of(one.texts, text_of)
            : owned(PyBytes_FromStringAndSize(reinterpret_cast<const char*>(one.numbers.data()), size)));
  };
  return tuple_of(
      list_of(
          result.tables,
          [&](const Table& table) { return tuple_of(text_of(table.name), list_of(table.columns, column)); }),
      list_of(result.figures,
              [](const Figure& figure) { return tuple_of(text_of(figure.name), text_of(to_json(figure))); }),
      list_of(result.warnings, message_of), text_of(result.summary), text_of(result.record),
      text_of(result.methods));
}

// Other threads may run Python while this lives, except within locked().
class Unlocked {
 public:
  Unlocked() : state_(PyEval_SaveThread()) {}
  Unlocked(const Unlocked&) = delete;
  Unlocked& operator=(const Unlocked&) = delete;
  ~Unlocked() { PyEval_RestoreThread(state_); }

  // The action says whether it succeeded.
  void locked(const std::function<bool()>& action) {
    PyEval_RestoreThread(state_);
    const bool succeeded = PyErr_Occurred() == nullptr && action();
    state_ = PyEval_SaveThread();
    if (!succeeded) throw Raised();
  }

 private:
  PyThreadState* state_;
};

template <class Body>
PyObject* translated(Body body) {
  try {
    return body().release();
  } catch (const Raised&) {
    return nullptr;
  } catch (const std::exception& error) {
    const std::string text = reworded(error.what(), "python");
    const Object message(PyUnicode_DecodeUTF8(text.data(), std::ssize(text), "replace"), Py_DecRef);
    if (message)
      PyErr_SetObject(dynamic_cast<const InputError*>(&error) != nullptr ? input_error : run_error,
                      message.get());
    return nullptr;
  }
}

Result result_of(const std::string& command, const std::function<Study()>& study, const RunOptions& options) {
  static const std::map<std::string, Result (*)(const Study&, const RunOptions&)> analyses = {
      {"outcomes", outcomes},
      {"sweep", sweep},
      {"boundary", boundary},
      {"optimize", optimize},
      {"simulate", simulate}};
  if (command == "doctor") return doctor();
  if (command == "explain") return explain(study());
  if (command == "latex") return {.summary = latex(study())};
  return analyses.at(command)(study(), options);
}

// See _core.pyi.
PyObject* run(PyObject* /*module*/, PyObject* arguments) {
  return translated([&] {
    const char* command = nullptr;
    const char* backend = nullptr;
    const char* out = nullptr;
    PyObject* source = nullptr;
    PyObject* settings = nullptr;
    PyObject* figures = nullptr;
    PyObject* listener = nullptr;
    int is_text = 0;
    int threads = 0;
    int overwrite = 0;
    if (PyArg_ParseTuple(arguments, "s(SpO!)siypO!O", &command, &source, &is_text, &PyList_Type, &settings,
                         &backend, &threads, &out, &overwrite, &PyList_Type, &figures, &listener) == 0)
      throw Raised();
    const auto study = [is_text, bytes = bytes_in(source), all = all_bytes_in(settings)] {
      return is_text != 0 ? Study::parse(bytes, all) : Study::load(bytes, all);
    };
    RunOptions options{.backend = backend,
                       .threads = threads,
                       .out = out,
                       .overwrite = overwrite != 0,
                       .figures = all_bytes_in(figures)};

    return object_of([&] {
      Unlocked python;
      const auto tell = [&](const char* kind, const std::string& text, double share, double seconds) {
        const std::string words = reworded(text, "python");
        python.locked([&] {
          return Object(PyObject_CallFunction(listener, "sy#dd", kind, words.data(), std::ssize(words), share,
                                              seconds),
                        Py_DecRef) != nullptr;
        });
      };
      options.on_progress = [&](const Progress& now) { tell("progress", now.stage, now.share, now.seconds); };
      options.on_warning = [&](const std::string& text) { tell("warning", text, 0, 0); };
      options.on_note = [&](const std::string& text) { tell("note", text, 0, 0); };
      // What a signal's handler raises, such as KeyboardInterrupt, stops the run.
      options.should_stop = [&] {
        python.locked([] { return PyErr_CheckSignals() == 0; });
        return false;
      };
      return result_of(command, study, options);
    }());
  });
}

PyObject* facts(PyObject* /*module*/, PyObject* /*arguments*/) {
  return translated([] {
    return tuple_of(text_of(version()), list_of(study_keys(), text_of),
                    list_of(shipped_models(), [](const ShippedModel& model) {
                      return tuple_of(text_of(model.name), text_of(model.text));
                    }));
  });
}

}  // namespace
}  // namespace brink

// NOLINTNEXTLINE(bugprone-reserved-identifier,readability-identifier-naming): Python looks for this name
PyMODINIT_FUNC PyInit__core() {
  static std::vector<PyMethodDef> methods = {
      {"run", brink::run, METH_VARARGS, nullptr}, {"facts", brink::facts, METH_NOARGS, nullptr}, {}};
  static PyModuleDef definition = {
      PyModuleDef_HEAD_INIT, "_core", nullptr, -1, methods.data(), nullptr, nullptr, nullptr, nullptr};
  return brink::translated([] {
    brink::Object module = brink::owned(PyModule_Create(&definition));
    brink::input_error = PyErr_NewException("brink.InputError", PyExc_ValueError, nullptr);
    brink::run_error = PyErr_NewException("brink.RunError", PyExc_RuntimeError, nullptr);
    if (PyModule_AddObjectRef(module.get(), "InputError", brink::input_error) != 0 ||
        PyModule_AddObjectRef(module.get(), "RunError", brink::run_error) != 0)
      throw brink::Raised();
    return module;
  });
}
