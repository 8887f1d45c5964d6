# conda env create -f environment.yml && conda activate rmm
# A test keeps this list in step with pyproject.toml.
name: rmm
channels:
  - conda-forge
  - nodefaults
dependencies:
  - python>=3.11
  - cssselect2>=0.8
  - ezdxf>=1.4
  - h5netcdf>=1.6
  - h5py>=3.12.1
  - jinja2>=3.1
  - matplotlib-base>=3.10
  - meshio>=5.3.5
  - numpy>=2.4.5
  - pandas>=2.3.3
  - pillow>=10.1
  - psutil>=6
  - pydantic>=2.11
  - pygmsh>=7.1.17
  - python-gmsh>=4.13
  - pyyaml>=6.0.3
  - scikit-fem>=12,<13
  - scipy>=1.15
  - shapely>=2.1
  - svgelements>=1.9.6
  - threadpoolctl>=3.5
  - tinycss2>=1.4
  - xarray>=2025.8
  - pip
  - pip:
      # This also brings Snakemake and its executors, which conda-forge lacks.
      - -e .
