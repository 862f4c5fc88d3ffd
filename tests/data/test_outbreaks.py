import hashlib

import pytest

from epinb import InputError, load_outbreak
from epinb.data import outbreaks
from epinb.errors import DataUnavailableError


@pytest.fixture
def folder(shared_data, monkeypatch):
    monkeypatch.setenv("EPINB_DATA", str(shared_data / "outbreaks"))


@pytest.mark.parametrize(("name", "pinned"), outbreaks._HASHES.items())
def test_each_outbreak_is_the_pinned_file(folder, name, pinned):
    assert hashlib.sha256(outbreaks.outbreak_file(name).read_bytes()).hexdigest() == pinned


@pytest.mark.parametrize("name", [name for name in outbreaks._HASHES if name[-1].isdigit()])
def test_dates_are_dates(folder, name):
    dates = load_outbreak(name).select_dtypes("datetime").iloc[:, 0]
    assert str(dates.min().year) in name


def test_the_school_has_dates(folder):
    assert load_outbreak("influenza_england_1978_school")["date"].min().year == 1978


def test_a_missing_date_stays_missing(folder):
    onsets = load_outbreak("mers_korea_2015")["dt_onset"]
    assert (onsets.isna().sum(), str(onsets.min().date())) == (27, "2015-05-11")


def test_the_towns_are_stacked(folder):
    measles = load_outbreak("twentymeas")
    assert list(measles) == ["town", "time", "cases", "births", "pop"]
    assert measles["town"].value_counts().tolist() == [548] * 20


@pytest.mark.slow
# A ResourceWarning comes when garbage is collected, which may be another test's.
@pytest.mark.filterwarnings("error", "ignore::ResourceWarning")
@pytest.mark.parametrize(
    ("name", "people", "contacts"), [("mers_korea_2015", 162, 98), ("polymod", 7290, 97_904)]
)
def test_a_file_with_two_tables_gives_either(folder, name, people, contacts):
    assert len(load_outbreak(name)) == people
    assert len(load_outbreak(name, "contacts")) == contacts


def test_a_wrong_table_is_refused_before_any_download():
    with pytest.raises(InputError, match="contacts"):
        load_outbreak("polymod", "diaries")
    with pytest.raises(InputError, match="only one table"):
        load_outbreak("twentymeas", "London")


def test_counts_are_plain_numbers(folder):
    onsets = load_outbreak("ebola_kikwit_1995")["onset"].to_numpy()
    assert (onsets.dtype, onsets.sum()) == ("int64", 292)
    assert len(load_outbreak("ebola_sierraleone_2014")) == 11_903


def test_a_wrong_name_or_file_gets_a_clear_message(tmp_path, monkeypatch):
    with pytest.raises(InputError, match="ebola_kikwit_1995"):
        load_outbreak("kikwit")
    monkeypatch.setenv("EPINB_DATA", str(tmp_path))
    (tmp_path / "sars_canada_2003.RData").write_bytes(b"RDX2\nX\n")
    with pytest.raises(DataUnavailableError, match="Replace it"):
        load_outbreak("sars_canada_2003")
    (tmp_path / "flu_tdc_1971.csv").write_text("<html>Not found</html>")
    with pytest.raises(DataUnavailableError, match="sbfnk/mfiidd publishes"):
        load_outbreak("flu_tdc_1971")
