# The build for installs and prebuilds. CMakeLists.txt builds the same sources, and explains the flags.
{
  'variables': {
    'kernels': ['<!@(node scripts/sources.js kernels)'],
    'flags': ['-std=c++20', '-O2', '-Wno-psabi', '-fexceptions', '-fvisibility=hidden', '-ffp-contract=off',
              '-fno-math-errno', '-fno-strict-aliasing'],
    'avx2_flags': ['-mavx2', '-mfma', '-mbmi', '-mbmi2', '-mpopcnt'],
  },
  'target_defaults': {
    'include_dirs': ['native', "<!(node -p \"require('node-addon-api').include_dir\")"],
    'defines': ['NAPI_VERSION=8', 'NAPI_CPP_EXCEPTIONS', 'NODE_ADDON_API_CPP_EXCEPTIONS_ALL',
                'NODE_API_SWALLOW_UNTHROWABLE_EXCEPTIONS'],
    'defines!': ['_HAS_EXCEPTIONS=0'],
    'cflags!': ['-fno-omit-frame-pointer'],
    'cflags_cc!': ['-std=gnu++17', '-fno-exceptions'],
    'cflags_cc': ['<@(flags)'],
    'xcode_settings': {
      'CLANG_CXX_LANGUAGE_STANDARD': 'c++20',
      'GCC_ENABLE_CPP_EXCEPTIONS': 'YES',
      'MACOSX_DEPLOYMENT_TARGET': '11.0',
      'OTHER_CPLUSPLUSFLAGS': ['<@(flags)'],
    },
    'msvs_settings': {
      'VCCLCompilerTool': {
        'ExceptionHandling': 1,
        'WholeProgramOptimization': 'false',
        'AdditionalOptions!': ['-std:c++17'],
        'AdditionalOptions': ['/std:c++20', '/fp:precise'],
      },
    },
  },
  'targets': [
    {
      'target_name': 'orthant',
      'sources': ['<!@(node scripts/sources.js common)', '<@(kernels)'],
      'conditions': [
        ['target_arch=="x64"', {'defines': ['ORTHANT_HAS_AVX2'], 'dependencies': ['vector_kernels']}],
        ['target_arch=="arm64"', {'defines': ['ORTHANT_HAS_NEON'], 'dependencies': ['vector_kernels']}],
      ],
    },
  ],
  'conditions': [
    ['target_arch=="x64" or target_arch=="arm64"', {
      'targets': [
        {
          'target_name': 'vector_kernels',
          'type': 'static_library',
          'sources': ['<@(kernels)'],
          'conditions': [
            ['target_arch=="x64"', {
              'defines': ['ORTHANT_AVX2'],
              'cflags_cc': ['<@(avx2_flags)'],
              'xcode_settings': {'OTHER_CPLUSPLUSFLAGS': ['<@(avx2_flags)']},
              'msvs_settings': {'VCCLCompilerTool': {'AdditionalOptions': ['/arch:AVX2']}},
            }, {
              'defines': ['ORTHANT_NEON'],
            }],
          ],
        },
      ],
    }],
  ],
}
