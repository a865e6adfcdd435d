# Provides $python: an environment under target/ with what the Python checks need.
packages="numpy tqdm xarray matplotlib vtk pytest nbclient ipykernel mypy types-tqdm ruff==0.17.8"
python=$PWD/target/python/bin/python
if [ "$(cat target/python/packages 2>/dev/null)" != "$packages" ]; then
  python3 -c 'import ensurepip' 2>/dev/null || scripts/install-packages python3 python3-venv
  python3 -m venv --system-site-packages target/python
  "$python" -m pip install --quiet --disable-pip-version-check $packages
  echo "$packages" > target/python/packages
fi
export PYTHONDONTWRITEBYTECODE=1
