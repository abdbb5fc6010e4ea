# The build with node-gyp, which prebuildify and orthant-build-addon run. Sources, flags and the order
# of linking come from scripts/build-plan.js.
{
  'variables': {
    'conditions': [
      ['OS=="win"', {'plan': 'node scripts/build-plan.js win32 <(target_arch) msvc'},
       'OS=="mac"', {'plan': 'node scripts/build-plan.js darwin <(target_arch) gnu'},
       {'plan': 'node scripts/build-plan.js <(OS) <(target_arch) gnu'}],
    ],
  },
  'target_defaults': {
    'include_dirs': ['native', '<!@(<(plan) systemIncludes)'],
    'defines': ['<!@(<(plan) defines)'],
    # Node's own settings, which would overrule the plan.
    'cflags!': ['-O3', '-fno-exceptions', '-fno-omit-frame-pointer'],
    'cflags_cc!': ['-fno-exceptions', '-fno-rtti', '-std=gnu++17', '-std=gnu++20'],
    'defines!': ['_HAS_EXCEPTIONS=0'],
    'cflags_cc': ['-fPIC', '<!@(<(plan) flags)'],
    'xcode_settings': {
      'GCC_ENABLE_CPP_EXCEPTIONS': 'YES',
      'GCC_ENABLE_CPP_RTTI': 'YES',
      'MACOSX_DEPLOYMENT_TARGET': '11.0',
      'OTHER_CPLUSPLUSFLAGS': ['<!@(<(plan) flags)'],
    },
    'msvs_settings': {
      'VCCLCompilerTool': {'ExceptionHandling': 1, 'AdditionalOptions': ['<!@(<(plan) flags)']},
    },
  },
  'targets': [
    {
      'target_name': 'orthant',
      'sources': ['<!@(<(plan) groups.0.sources)', '<!@(<(plan) groups.1.sources)'],
      'defines': ['<!@(<(plan) groups.0.defines)', '<!@(<(plan) groups.1.defines)'],
      'ldflags': ['<!@(<(plan) linkFlags)'],
      'conditions': [['target_arch in "x64 arm64".split()', {'dependencies': ['last_group']}]],
    },
  ],
  'conditions': [
    ['target_arch in "x64 arm64".split()', {
      # Flags apply to a whole target, and a library is linked after the addon's own objects.
      'targets': [{
        'target_name': 'last_group',
        'type': 'static_library',
        'sources': ['<!@(<(plan) groups.2.sources)'],
        'defines': ['<!@(<(plan) groups.2.defines)'],
        'cflags_cc': ['<!@(<(plan) groups.2.flags)'],
        'xcode_settings': {'OTHER_CPLUSPLUSFLAGS': ['<!@(<(plan) groups.2.flags)']},
        'msvs_settings': {
          'VCCLCompilerTool': {'AdditionalOptions': ['<!@(<(plan) groups.2.flags)']},
        },
      }],
    }],
  ],
}
