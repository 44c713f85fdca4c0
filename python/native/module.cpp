// The Python package's way into the library. Everything that makes it feel like Python is in python/brink.
#include <nanobind/nanobind.h>
#include <nanobind/stl/filesystem.h>
#include <nanobind/stl/function.h>
#include <nanobind/stl/optional.h>
#include <nanobind/stl/string.h>
#include <nanobind/stl/string_view.h>
#include <nanobind/stl/vector.h>

#include <brink/run.hpp>
#include <map>

namespace nb = nanobind;

namespace brink {
namespace {

void bind_figures(nb::module_& m) {
  nb::class_<Curve>(m, "Curve")
      .def_ro("label", &Curve::label)
      .def_ro("x", &Curve::x)
      .def_ro("y", &Curve::y)
      .def_prop_ro("style", [](const Curve& curve) { return static_cast<int>(curve.style); })
      .def_ro("colour", &Curve::colour);
  nb::class_<Band>(m, "Band")
      .def_ro("label", &Band::label)
      .def_ro("x", &Band::x)
      .def_ro("low", &Band::low)
      .def_ro("high", &Band::high)
      .def_ro("colour", &Band::colour);
  nb::class_<Stripes>(m, "Stripes")
      .def_ro("label", &Stripes::label)
      .def_ro("starts", &Stripes::from)
      .def_ro("ends", &Stripes::to)
      .def_ro("shade", &Stripes::shade);
  nb::class_<HeatMap>(m, "HeatMap")
      .def_ro("label", &HeatMap::label)
      .def_ro("x", &HeatMap::x)
      .def_ro("y", &HeatMap::y)
      .def_ro("z", &HeatMap::z)
      .def_prop_ro("is_share", [](const HeatMap& map) { return map.scale == HeatMap::Scale::share; })
      .def_prop_ro("diverges", [](const HeatMap& map) { return map.scale == HeatMap::Scale::diverging; });
  nb::class_<Region>(m, "Region")
      .def_ro("label", &Region::label)
      .def_ro("x", &Region::x)
      .def_ro("y", &Region::y)
      .def_ro("colour", &Region::colour);
  nb::class_<Note>(m, "Note").def_ro("text", &Note::text).def_ro("x", &Note::x).def_ro("y", &Note::y);
  nb::class_<PlotAxis>(m, "PlotAxis")
      .def_ro("label", &PlotAxis::label)
      .def_ro("logarithmic", &PlotAxis::logarithmic)
      .def_ro("low", &PlotAxis::from)
      .def_ro("high", &PlotAxis::to)
      .def_ro("is_hidden", &PlotAxis::is_hidden);
  nb::class_<Panel>(m, "Panel")
      .def_ro("title", &Panel::title)
      .def_ro("x", &Panel::x)
      .def_ro("y", &Panel::y)
      .def_ro("map", &Panel::map)
      .def_ro("stripes", &Panel::stripes)
      .def_ro("bands", &Panel::bands)
      .def_ro("curves", &Panel::curves)
      .def_ro("regions", &Panel::regions)
      .def_ro("notes", &Panel::notes);
  nb::class_<Figure>(m, "Figure")
      .def_ro("name", &Figure::name)
      .def_ro("title", &Figure::title)
      .def_ro("columns", &Figure::columns)
      .def_ro("panels", &Figure::panels);
}

void bind_results(nb::module_& m) {
  nb::class_<Column>(m, "Column")
      .def_ro("name", &Column::name)
      .def_prop_ro("is_text", [](const Column& column) { return column.type == Column::Type::text; })
      .def_prop_ro("is_integer", [](const Column& column) { return column.type == Column::Type::integer; })
      .def_ro("texts", &Column::texts)
      .def_prop_ro("doubles", [](const Column& c) {
        return nb::bytes(c.numbers.data(), c.numbers.size() * sizeof(double));
      });
  nb::class_<Table>(m, "Table").def_ro("name", &Table::name).def_ro("columns", &Table::columns);
  nb::class_<Result>(m, "Result")
      .def_ro("tables", &Result::tables)
      .def_prop_ro("figures", [](const Result& result) { return result.figures; })
      .def_ro("warnings", &Result::warnings)
      .def_ro("summary", &Result::summary)
      .def_ro("methods", &Result::methods)
      .def_ro("record", &Result::record);
  nb::class_<Progress>(m, "Progress")
      .def_ro("stage", &Progress::stage)
      .def_ro("share", &Progress::share)
      .def_ro("seconds", &Progress::seconds);
}

Result run(const std::string& command, const Study& study, const std::string& backend, int threads,
           const std::optional<std::filesystem::path>& out, bool overwrite,
           std::function<void(Progress)> on_progress, std::function<void(const std::string&)> on_warning,
           std::function<void(const std::string&)> on_note) {
  static const std::map<std::string, Result (*)(const Study&, const RunOptions&)> commands = {
      {"outcomes", outcomes},
      {"sweep", sweep},
      {"boundary", boundary},
      {"optimize", optimize},
      {"simulate", simulate}};
  RunOptions options{.backend = backend,
                     .threads = threads,
                     .out = out.value_or(""),
                     .overwrite = overwrite,
                     .on_progress = std::move(on_progress),
                     .on_warning = std::move(on_warning),
                     .on_note = std::move(on_note)};
  // What a signal's handler raises, such as KeyboardInterrupt, passes through the run and stops it.
  options.should_stop = [] {
    const nb::gil_scoped_acquire held;
    if (PyErr_CheckSignals() != 0) throw nb::python_error();
    return false;
  };
  const nb::gil_scoped_release released;
  return commands.at(command)(study, options);
}

}  // namespace
}  // namespace brink

NB_MODULE(_core, m) {
  using namespace brink;
  const nb::exception<InputError> input_error(m, "InputError", PyExc_ValueError);
  const nb::exception<RunError> run_error(m, "RunError", PyExc_RuntimeError);
  bind_figures(m);
  bind_results(m);
  nb::class_<Study>(m, "Study").def_static("load", &Study::load).def_static("parse", &Study::parse);
  nb::class_<ShippedModel>(m, "ShippedModel")
      .def_ro("name", &ShippedModel::name)
      .def_ro("text", &ShippedModel::text);
  m.def("shipped_models", [] { return shipped_models(); });
  m.def("study_keys", [] { return study_keys(); });
  m.def("version", &version);
  m.def("latex", &latex);
  m.def("typeset", [](const std::string& label) { return typeset(label); });
  m.def("explain", &explain, nb::call_guard<nb::gil_scoped_release>());
  m.def("run", &run, nb::arg(), nb::arg(), nb::arg(), nb::arg(), nb::arg().none(), nb::arg(), nb::arg(),
        nb::arg(), nb::arg());
}
