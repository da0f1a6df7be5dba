#pragma once

#include "codec/files/tiff/conventions.hpp"

namespace lzwd::tiff {

// Sets each image's new_predictor, for a result compressed as `format`.
void choose_predictors(const Source& source, Images& images, const Conventions& conventions, Predictor asked,
                       Format format, const Context& context);

}  // namespace lzwd::tiff
