#include <nlohmann/json.hpp>

#include "host/output/plot_text.hpp"

namespace brink {

NLOHMANN_JSON_SERIALIZE_ENUM(Curve::Style, {{Curve::Style::solid, "solid"},
                                            {Curve::Style::thin, "thin"},
                                            {Curve::Style::dashed, "dashed"},
                                            {Curve::Style::markers, "markers"}})
NLOHMANN_JSON_SERIALIZE_ENUM(HeatMap::Scale, {{HeatMap::Scale::sequential, "sequential"},
                                              {HeatMap::Scale::share, "share"},
                                              {HeatMap::Scale::diverging, "diverging"}})
NLOHMANN_DEFINE_TYPE_NON_INTRUSIVE(Curve, label, x, y, style, colour)
NLOHMANN_DEFINE_TYPE_NON_INTRUSIVE(Band, label, x, low, high, colour)
NLOHMANN_DEFINE_TYPE_NON_INTRUSIVE(Stripes, label, from, to, shade)
NLOHMANN_DEFINE_TYPE_NON_INTRUSIVE(HeatMap, label, x, y, z, scale)
NLOHMANN_DEFINE_TYPE_NON_INTRUSIVE(Region, label, x, y, colour)
NLOHMANN_DEFINE_TYPE_NON_INTRUSIVE(Note, text, x, y)

std::string to_json(const Figure& figure) {
  using Object = nlohmann::json;
  const auto or_null = [](const auto& value) { return value ? Object(*value) : Object(); };
  const auto axis = [&](const PlotAxis& one) {
    return Object{{"label", one.label},
                  {"logarithmic", one.logarithmic},
                  {"from", or_null(one.from)},
                  {"to", or_null(one.to)},
                  {"is_hidden", one.is_hidden}};
  };
  const Figure shown = with_names_typeset(figure);
  Object all = {
      {"name", shown.name}, {"title", shown.title}, {"columns", shown.columns}, {"panels", Object::array()}};
  for (const Panel& panel : shown.panels)
    all["panels"].push_back({{"title", panel.title},
                             {"x", axis(panel.x)},
                             {"y", axis(panel.y)},
                             {"map", or_null(panel.map)},
                             {"stripes", panel.stripes},
                             {"bands", panel.bands},
                             {"curves", panel.curves},
                             {"regions", panel.regions},
                             {"notes", panel.notes}});
  return all.dump(-1, ' ', false, Object::error_handler_t::replace);
}

}  // namespace brink
